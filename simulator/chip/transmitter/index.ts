import type { Board } from '../../board.js';

export function installTransmitter(board: Board): void {
  void board;
}
