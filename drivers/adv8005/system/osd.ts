import type { VideoNode } from '../../../spec/video.js';
import type { Registers } from '../registers.js';

const INPUT_CODES: readonly VideoNode[] = ['primary', 'svsp', 'pvsp', 'secondary', 'rx'];

/** The OSD's blenders and its I2C set-up. Its contents are loaded over SPI by ADI's own firmware (§4.2.1, p. 171). */
export class Osd {
  constructor(private readonly chip: Registers) {}

  /** Passes video through a blender (§4.2.3, p. 172). */
  async start({ blender, from }: { blender: 1 | 2; from: VideoNode }): Promise<void> {
    const code = INPUT_CODES.indexOf(from);
    if (code < 0) throw new RangeError(`a blender cannot take video from ${from}`);
    await this.chip.write({ [blender === 1 ? 'osd_blend_inp_sel' : 'osd_blend_inp_2_sel']: code });
  }

  /** The three writes of §4.2.9 (p. 186): SPI mode 3, SPI pins automatic, INT0 driven. */
  async initialise(): Promise<void> {
    await this.chip.writeBytes(0x1a14, [0x0c]);
    await this.chip.writeBytes(0x1ace, [0x00]);
    await this.chip.writeBytes(0x1acc, [0x10]);
  }
}
