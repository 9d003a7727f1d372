import type { Registers } from '../registers.js';
import { Encoder } from './encoder.js';

export interface EncoderBlocks {
  encoder: Encoder;
}

export function encoderBlocks(chip: Registers): EncoderBlocks {
  return { encoder: new Encoder(chip) };
}
