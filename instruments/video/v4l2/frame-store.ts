import { writeFileSync } from 'node:fs';
import type { Picture } from '../../../spec/video.js';
import type { PixelPacking } from './pixel-format.js';
import type { BufferLayout } from './printouts.js';
import { ScratchFile } from './tool.js';

const KEPT_BYTES = 128 * 2 ** 20;

interface Loop {
  picture: Picture;
  shape: string;
  bytes: number;
  file: ScratchFile;
}

/** An interlaced frame holds two of the picture's fields. */
export function framesInLoop({ length }: Picture, isInterlaced: boolean): number {
  return isInterlaced && length % 2 === 0 ? length / 2 : length;
}

/** Renders picture loops to files, and keeps the latest. */
export class FrameStore {
  private loops: Loop[] = [];
  private frame = Buffer.alloc(0);

  constructor(private readonly packing: PixelPacking) {}

  pathOf(picture: Picture, layout: BufferLayout, isInterlaced: boolean): string {
    const shape = JSON.stringify(layout);
    const loop =
      this.loops.find((kept) => kept.picture === picture && kept.shape === shape) ??
      ({ picture, shape, ...this.render(picture, layout, isInterlaced) } satisfies Loop);
    let bytes = loop.bytes;
    const others = this.loops.filter((other) => other !== loop);
    this.loops = [loop];
    for (const other of others) {
      if ((bytes += other.bytes) <= KEPT_BYTES) this.loops.push(other);
      else other.file.close();
    }
    return loop.file.path;
  }

  close(): void {
    for (const { file } of this.loops.splice(0)) file.close();
  }

  private render(picture: Picture, layout: BufferLayout, isInterlaced: boolean): Pick<Loop, 'file' | 'bytes'> {
    const count = framesInLoop(picture, isInterlaced);
    if (this.frame.length !== layout.frameBytes) this.frame = Buffer.alloc(layout.frameBytes);
    const file = new ScratchFile();
    try {
      for (let index = 0; index < count; index++) {
        for (let y = 0; y < layout.height; y++)
          this.renderRow(picture, layout, y, (isInterlaced ? 2 * index + (y % 2) : index) % picture.length);
        writeFileSync(file.descriptor, this.frame);
      }
    } catch (error) {
      file.close();
      throw error;
    }
    return { file, bytes: count * layout.frameBytes };
  }

  private renderRow(picture: Picture, layout: BufferLayout, y: number, field: number): void {
    const { frame } = this;
    const { bytes, offsets } = this.packing;
    const [a, b, c] = offsets;
    const { width, lineBytes } = layout;
    for (let x = 0, at = y * lineBytes; x < width; x++, at += bytes) {
      const pixel = picture.at(x, y, field, layout);
      frame[at + a] = pixel[0] >> 4;
      frame[at + b] = pixel[1] >> 4;
      frame[at + c] = pixel[2] >> 4;
    }
  }
}
