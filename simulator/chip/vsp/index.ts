import type { Board } from '../../board.js';

export function installVsp(board: Board): void {
  void board;
}
