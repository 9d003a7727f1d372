import type { Registers } from '../registers.js';

export type ReceiverBlocks = Record<never, never>;

export function receiverBlocks(chip: Registers): ReceiverBlocks {
  void chip;
  return {};
}
