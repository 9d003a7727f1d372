import type { Tx } from '../../../spec/registers/index.js';
import type { Registers } from '../registers.js';
import { TxAudio } from './tx-audio.js';

export interface AudioBlocks {
  audio: Record<Tx, TxAudio> & {
    /** Puts a display's return channel on its ARC pin, with the hysteresis that §6.14 (p. 246) recommends. */
    startArc(tx: Tx): Promise<void>;
  };
}

export function audioBlocks(chip: Registers): AudioBlocks {
  const startArc = (tx: Tx): Promise<void> =>
    chip.write({
      [`${tx}_arc_powerdown` as const]: 0,
      [`${tx}_arc_bias_hyst_adj` as const]: 1,
      arc_pins_oe_man: 1,
      arc_pins_oe_man_en: 1,
    });
  return { audio: { tx1: new TxAudio(chip, 'tx1'), tx2: new TxAudio(chip, 'tx2'), startArc } };
}
