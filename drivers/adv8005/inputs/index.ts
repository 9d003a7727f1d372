import type { Registers } from '../registers.js';

export type InputsBlocks = Record<never, never>;

export function inputsBlocks(chip: Registers): InputsBlocks {
  void chip;
  return {};
}
