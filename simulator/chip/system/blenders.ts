import type { Board } from '../../board.js';
import { INPUT_OF, OUTPUT_OF } from '../core-wires.js';

/** With no OSD loaded every OSD pixel is transparent, so video passes unchanged (§4.2.3, p. 172). */
export function installBlenders(board: Board): void {
  for (const blender of ['blend1', 'blend2'] as const) {
    board.wires.drive(OUTPUT_OF[blender], () => board.wires.read(INPUT_OF[blender]));
  }
}
