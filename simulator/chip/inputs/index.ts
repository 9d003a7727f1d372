import type { Board } from '../../board.js';

export function installInputs(board: Board): void {
  void board;
}
