import type { Registers } from '../registers.js';
import { SerialVideoRx } from './serial-video-rx.js';

export interface ReceiverBlocks {
  rx: SerialVideoRx;
}

export function receiverBlocks(chip: Registers): ReceiverBlocks {
  return { rx: new SerialVideoRx(chip) };
}
