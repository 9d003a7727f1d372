import type { Registers } from '../registers.js';

export type TransmitterBlocks = Record<never, never>;

export function transmitterBlocks(chip: Registers): TransmitterBlocks {
  void chip;
  return {};
}
