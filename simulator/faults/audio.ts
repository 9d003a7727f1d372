import { AUDIO_FAULT } from '../chip/audio/faults.js';
import type { FaultArea, Unobservable } from './fault.js';

const NO_HYSTERESIS = 'The manual gives neither the hysteresis nor the noise that it rejects';
const NO_ARC_INPUT = 'The manual gives the ARC pins no function as inputs';

export const AUDIO_FAULTS: FaultArea = {
  named: Object.values(AUDIO_FAULT),
  notModelled: {
    tx1_arc_bias_hyst_adj: NO_HYSTERESIS,
    tx2_arc_bias_hyst_adj: NO_HYSTERESIS,
    arc1_pin_ie: NO_ARC_INPUT,
    arc2_pin_ie: NO_ARC_INPUT,
  },
  unobservable: [
    {
      field: 'audio_pins_ie',
      bits: [6],
      reason: 'There are six AUD_IN pins, and the clocks have enables of their own',
    },
    ...(['tx1', 'tx2'] as const).flatMap((tx): Unobservable[] => [
      { field: `${tx}.n`, bits: [17, 18, 19], stuckAt: 0, reason: 'Equation 24 allows no N above 81920' },
      { field: `${tx}.audio_input_sel`, bits: [2], stuckAt: 0, reason: 'Every code with this bit is reserved' },
      { field: `${tx}.audioif_ca`, bits: [6, 7], stuckAt: 0, reason: 'CTA-861-E reserves every code with these bits' },
      { field: `${tx}.a_info`, bits: [1, 2], stuckAt: 0, reason: 'Every code with these bits is reserved' },
    ]),
  ],
};
