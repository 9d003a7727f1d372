import type { Board } from '../../board.js';
import type { Fault } from '../../faults/fault.js';
import type { Plane } from './planes.js';

export const DNR_GAINS_SWAPPED: Fault = {
  name: 'sd-dnr-gains-swapped',
  summary: 'The border and data coring gains of the SD noise reduction are exchanged',
  section: '7.4.19',
  suite: 'encoder-filters',
};

/** Assumed: Figure 130 shows four responses and gives no taps. By `dnr_fmode_control`. */
const HIGH_PASS_GAINS = [0, 0.3, 0.45, 0.6, 0.75];

/** SD digital noise reduction (Figure 127, p. 279). `luma` should be cached. */
export function withDnr(board: Board, luma: Plane): Plane {
  const { registers } = board;
  if (!registers.isSet('dnr_en')) return luma;
  const gains = [registers.get('dnr_coring_gain_a'), registers.get('dnr_coring_gain_b')];
  const [borderGain = 0, dataGain = 0] = board.has(DNR_GAINS_SWAPPED) ? gains.reverse() : gains;
  const filterGain = HIGH_PASS_GAINS[registers.get('dnr_fmode_control')] ?? 0;
  const threshold = registers.get('dnr_threshold');
  const sharpens = registers.isSet('dnr_enable_sharpness');
  const block = registers.isSet('dnr_mpeg_1') ? 16 : 8;
  const border = registers.isSet('blk_border_2') ? 4 : 2;
  const offset = registers.get('blk_offset');

  return (x, row, field) => {
    const code = luma(x, row, field);
    const detail = filterGain * (code - (luma(x - 1, row, field) + luma(x + 1, row, field)) / 2);
    const gain = (x + 16 - offset + border / 2) % block < border ? borderGain : dataGain;
    if (sharpens) return Math.abs(detail) > threshold ? code + (detail * gain) / 16 : code;
    return Math.abs(detail) < threshold ? code - (detail * gain) / 8 : code;
  };
}
