import type { VideoNode } from '../../../spec/video.js';
import type { Registers } from '../registers.js';

export interface HpsSetup {
  from: VideoNode;
  /** Mode 0 passes more detail and rejects less aliasing. 1 unless told. */
  filter?: 0 | 1 | 'bypass';
  /** Which pixel of each pair is kept; the second unless told. */
  keep?: 'first' | 'second' | 'both';
}

/** In the order of the codes of `hps_inp_sel` (p. 161). */
const SOURCES: readonly VideoNode[] = ['primary', 'secondary', 'rx', 'blend1'];

/** The horizontal pre-scaler (§3.5, p. 160). */
export class Hps {
  constructor(private readonly chip: Registers) {}

  async start({ from, filter = 1, keep = 'second' }: HpsSetup): Promise<void> {
    if (!SOURCES.includes(from)) throw new RangeError(`hps takes ${SOURCES.join(', ')}, but not ${from} (§3.5)`);
    await this.chip.write({
      hps_inp_sel: SOURCES.indexOf(from),
      hps_power_down: 0,
      hps_filt_bypass: filter === 'bypass',
      hps_filt_mode: filter === 'bypass' ? undefined : filter,
      hps_bypass_downsample: keep === 'both',
      hps_phase_sel_downsample: keep !== 'first',
    });
  }
}
