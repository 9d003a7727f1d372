import type { Board } from '../../board.js';
import type { Fault } from '../../faults/fault.js';
import { lowPass, type Response } from './planes.js';

// UG-707 gives the filters' corners and no taps, so the shapes between the corners are assumed.

export const LUMA_BANDWIDTH_LOW: Fault = {
  name: 'sd-luma-bandwidth-low',
  summary: 'SD luma rolls off early, as with wrong parts in the output filter',
  section: '7.4.7.1',
  suite: 'encoder-filters',
  size: { default: 15, unit: '%', analogue: true },
};

const PIXEL_MHZ = 13.5;
const SSAF = 4;

type Shape = (megahertz: number) => number;

function notch(megahertz: number, from: number, to: number): number {
  const offset = Math.abs(megahertz - (from + to) / 2) / ((to - from) / 2);
  return Math.sqrt(1 - 0.5 ** (offset ** 2)) ** (offset < 1 ? 2 - offset : 1);
}

/** By `luma_filter_sel`. */
const LUMA_SHAPES: readonly Shape[] = [
  (f) => lowPass(f, 4.24, 8),
  (f) => lowPass(f, 4.81, 8),
  (f) => notch(f, 2.3, 4.9) * lowPass(f, 6.6, 20),
  (f) => notch(f, 3.1, 5.6) * lowPass(f, 6.45, 30),
  (f) => lowPass(f, 6.45, 14),
  (f) => lowPass(f, 3.02, 6),
  (f) => lowPass(f, 1.5, 3),
];

/** By `chroma_filter_sel`; code 4 is reserved. */
const CHROMA_CORNERS_MHZ = [1.395, 0.65, 1, 2.2, undefined, 0.65, 0.5, 3.2];

/** `undefined` for a reserved code, which passes nothing. */
export function lumaResponse(board: Board): Response | undefined {
  const code = board.registers.get('luma_filter_sel');
  const shape = LUMA_SHAPES[code];
  if (!shape) return undefined;
  const peakDb = board.registers.isSet('peak_en') && code === SSAF ? board.registers.get('peak') - 4 : 0;
  const squeeze = 1 - (board.fault(LUMA_BANDWIDTH_LOW) ?? 0) / 100;
  return {
    key: `luma ${code} ${peakDb} ${squeeze}`,
    radius: 14,
    gain: (cycles) => {
      const megahertz = cycles * PIXEL_MHZ;
      return shape(megahertz / squeeze) * 10 ** ((peakDb * Math.sin((Math.PI * megahertz) / 8) ** 2) / 20);
    },
  };
}

export function chromaResponse({ registers }: Board): Response | undefined {
  const selected = CHROMA_CORNERS_MHZ[registers.get('chroma_filter_sel')];
  const [corner, order] = registers.isSet('wide_uv_filt') ? [2.7, 14] : [selected, 3];
  if (corner === undefined) return undefined;
  return {
    key: `chroma ${corner}`,
    radius: corner < 1.5 ? 32 : 14,
    gain: (cycles) => lowPass(cycles * PIXEL_MHZ, corner, order),
  };
}
