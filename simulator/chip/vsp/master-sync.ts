import type { Board } from '../../board.js';
import type { Timebase } from './dpll.js';

export function masterSync(board: Board): Timebase | null {
  void board;
  return null;
}
