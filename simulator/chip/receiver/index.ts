import type { Board } from '../../board.js';

export function installReceiver(board: Board): void {
  void board;
}
