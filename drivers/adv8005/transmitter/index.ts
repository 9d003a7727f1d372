import type { Registers } from '../registers.js';
import { Transmitter } from './transmitter.js';

export interface TransmitterBlocks {
  tx1: Transmitter;
  tx2: Transmitter;
}

export function transmitterBlocks(chip: Registers): TransmitterBlocks {
  return { tx1: new Transmitter(chip, 'tx1'), tx2: new Transmitter(chip, 'tx2') };
}
