import type { Registers } from '../registers.js';
import { AutoAdjust } from './auto-adjust.js';
import { Ddr2 } from './ddr2.js';
import { Osd } from './osd.js';

export interface SystemBlocks {
  autoAdjust: AutoAdjust;
  ddr2: Ddr2;
  osd: Osd;
}

export function systemBlocks(chip: Registers): SystemBlocks {
  return { autoAdjust: new AutoAdjust(chip), ddr2: new Ddr2(chip), osd: new Osd(chip) };
}
