import type { Board } from '../../board.js';
import { BLENDER_OVERLAY_STUCK } from '../../faults/system.js';
import { mapPixels } from '../../signals.js';
import { INPUT_OF, OUTPUT_OF } from '../core-wires.js';

/** With no OSD loaded every OSD pixel is transparent, so video passes unchanged (§4.2.3, p. 172). */
export function installBlenders(board: Board): void {
  for (const blender of ['blend1', 'blend2'] as const) {
    board.wires.drive(OUTPUT_OF[blender], () => {
      const video = board.wires.read(INPUT_OF[blender]);
      if (video === null || blender === 'blend2' || !board.has(BLENDER_OVERLAY_STUCK)) return video;
      return mapPixels(video, ([cr, luma, cb]) => [cr, luma - (luma >> 3), cb]);
    });
  }
}
