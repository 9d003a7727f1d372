import type { Registers } from '../registers.js';

export type EncoderBlocks = Record<never, never>;

export function encoderBlocks(chip: Registers): EncoderBlocks {
  void chip;
  return {};
}
