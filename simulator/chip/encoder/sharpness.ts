import type { Board } from '../../board.js';
import type { Plane } from './planes.js';

/** Assumed, as are the taps: Figure 122 shows responses from about 0.5 to 1.5. */
const GAIN_STEP = 0.03;

const ADAPTIVE_BANDS = [
  ['thold_c', 'fil_resp_ca', 'fil_resp_cb'],
  ['thold_b', 'fil_resp_ba', 'fil_resp_bb'],
  ['thold_a', 'fil_resp_aa', 'fil_resp_ab'],
] as const;

/** The ED/HD sharpness and adaptive filters (§7.4.18, pp. 273-276). `luma` should be cached. */
export function withSharpness({ registers }: Board, luma: Plane): Plane {
  if (!registers.isSet('sharp_en')) return luma;
  const adapts = registers.isSet('adapt_en');
  const usesA = !adapts || registers.isSet('adapt_bc');
  const plain = { threshold: 0, a: registers.getSigned('ka'), b: registers.getSigned('kb') };
  const bands = (adapts ? ADAPTIVE_BANDS : []).map(([threshold, a, b]) => ({
    threshold: registers.get(threshold),
    a: registers.getSigned(a),
    b: registers.getSigned(b),
  }));

  return (x, row, field) => {
    const [code, left, right] = [luma(x, row, field), luma(x - 1, row, field), luma(x + 1, row, field)];
    const { a, b } = bands.find(({ threshold }) => Math.abs(right - left) > threshold) ?? plain;
    const bandA = code - (luma(x - 2, row, field) + luma(x + 2, row, field)) / 2;
    const bandB = 2 * code - left - right;
    return code + GAIN_STEP * ((usesA ? a : 0) * bandA + b * bandB);
  };
}
