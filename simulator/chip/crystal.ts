import type { Board } from '../board.js';
import type { Fault } from '../faults/fault.js';

const NOMINAL_HZ = 27e6;
const TOLERANCE_PPM = 50;

export const CRYSTAL_OFFSET: Fault = {
  name: 'crystal-offset',
  summary: 'The 27 MHz crystal runs off frequency, as with the wrong load capacitors',
  section: '2.2.4',
  suite: 'dpll',
  size: { default: 200, unit: 'ppm', analogue: true },
};

/** The reference of every clock that the chip makes. */
export function crystalHz(board: Board): number {
  return NOMINAL_HZ * (1 + (board.fault(CRYSTAL_OFFSET) ?? board.tolerance('crystal', TOLERANCE_PPM)) / 1e6);
}
