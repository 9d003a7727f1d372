import type { Board } from '../../board.js';
import { installInterruptPins } from './interrupt-pins.js';
import { installLink } from './link.js';
import { installPackets } from './packets.js';
import { installVideo } from './video.js';

export function installReceiver(board: Board): void {
  installLink(board);
  installVideo(board);
  installPackets(board);
  installInterruptPins(board);
}
