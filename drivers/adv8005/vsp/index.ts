import { Routing } from '../inputs/routing.js';
import type { Registers } from '../registers.js';
import { Hps } from './hps.js';
import { P2i } from './p2i.js';
import { ScalerDriver } from './scaler.js';

export interface VspBlocks {
  pvsp: ScalerDriver;
  svsp: ScalerDriver;
  p2i: P2i;
  hps: Hps;
}

export function vspBlocks(chip: Registers): VspBlocks {
  const routing = new Routing(chip);
  return {
    pvsp: new ScalerDriver(chip, routing, 'pvsp'),
    svsp: new ScalerDriver(chip, routing, 'svsp'),
    p2i: new P2i(chip, routing),
    hps: new Hps(chip),
  };
}
