import type { Board } from '../../board.js';

export function installAudio(board: Board): void {
  void board;
}
