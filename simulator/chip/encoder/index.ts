import type { Board } from '../../board.js';

export function installEncoder(board: Board): void {
  void board;
}
