import type { Registers } from '../registers.js';

export type AudioBlocks = Record<never, never>;

export function audioBlocks(chip: Registers): AudioBlocks {
  void chip;
  return {};
}
