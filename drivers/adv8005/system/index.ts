import type { Registers } from '../registers.js';

export type SystemBlocks = Record<never, never>;

export function systemBlocks(chip: Registers): SystemBlocks {
  void chip;
  return {};
}
