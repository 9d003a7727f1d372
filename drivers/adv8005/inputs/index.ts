import type { Registers } from '../registers.js';
import { Csc } from './csc.js';
import { InputChannels } from './input-channels.js';
import { Routing } from './routing.js';
import { TtlOutput } from './ttl-output.js';

export interface InputsBlocks {
  routing: Routing;
  inputs: InputChannels;
  ttlOut: TtlOutput;
  csc: Csc;
}

export function inputsBlocks(chip: Registers): InputsBlocks {
  return {
    routing: new Routing(chip),
    inputs: new InputChannels(chip),
    ttlOut: new TtlOutput(chip),
    csc: new Csc(chip),
  };
}
