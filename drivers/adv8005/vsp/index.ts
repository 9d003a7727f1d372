import type { Registers } from '../registers.js';

export type VspBlocks = Record<never, never>;

export function vspBlocks(chip: Registers): VspBlocks {
  void chip;
  return {};
}
