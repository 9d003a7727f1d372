import { GAMMA_CURVES_SWAPPED, PB_PR_SWAPPED, SYNC_CRUSHED } from '../chip/encoder/components.js';
import * as dacs from '../chip/encoder/dacs.js';
import { DNR_GAINS_SWAPPED } from '../chip/encoder/dnr.js';
import { DACS_CROSSED, PLL_DEAD } from '../chip/encoder/index.js';
import { HUE_ERROR, SUBCARRIER_OFFSET } from '../chip/encoder/sd-encoder.js';
import { LUMA_BANDWIDTH_LOW } from '../chip/encoder/sd-filters.js';
import { VBI_LINE_LATE } from '../chip/encoder/vbi-lines.js';
import type { FaultArea } from './fault.js';

const NO_VBI_ROWS = 'Simulated video has no pixels on its blanking lines for the encoder to pass or blank';

export const ENCODER_FAULTS: FaultArea = {
  named: [
    dacs.WRONG_RSET,
    dacs.WRONG_LOAD,
    dacs.LOAD_MISSING,
    dacs.LOAD_DOUBLED,
    dacs.NON_MONOTONIC,
    dacs.GAIN_RANGE_SHORT,
    dacs.BANKS_SWAPPED,
    dacs.BANKS_COUPLED,
    DACS_CROSSED,
    PLL_DEAD,
    SYNC_CRUSHED,
    SUBCARRIER_OFFSET,
    HUE_ERROR,
    PB_PR_SWAPPED,
    GAMMA_CURVES_SWAPPED,
    LUMA_BANDWIDTH_LOW,
    DNR_GAINS_SWAPPED,
    VBI_LINE_LATE,
  ],
  notModelled: {
    vbi_open: NO_VBI_ROWS,
    vbi_data_en: NO_VBI_ROWS,
    sd_macrovision: 'The Rovi waveforms are licensed, and UG-707 does not describe them',
  },
  unobservable: [
    { field: 'did_a', bits: [5], stuckAt: 0, reason: 'Table 9 fixes this bit of the DID word at 0' },
    { field: 'func_mode', bits: [2], stuckAt: 0, reason: 'Every code with this bit set is reserved' },
  ],
};
