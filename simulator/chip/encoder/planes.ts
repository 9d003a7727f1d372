import type { VideoSignal } from '../../signals.js';

/** One component of a picture, in 8-bit codes with fractions. */
export type Plane = (x: number, row: number, field: number) => number;

export const BLACK = 16;
export const LUMA_CODES = 219;
export const CHROMA_CODES = 224;

/** Works each pixel of the current row out once, and gives `outside` beyond the picture. */
export function cached(width: number, outside: number, plane: Plane): Plane {
  const values = new Float64Array(width);
  const stamps = new Int32Array(width);
  let [stamp, heldRow, heldField] = [0, NaN, NaN];
  return (x, row, field) => {
    if (x < 0 || x >= width) return outside;
    if (row !== heldRow || field !== heldField) {
      stamp++;
      heldRow = row;
      heldField = field;
    }
    if (stamps[x] !== stamp) {
      stamps[x] = stamp;
      values[x] = plane(x, row, field);
    }
    return values[x] ?? outside;
  };
}

/** The encoder always takes its input as YCbCr (§7.4.9, p. 262). */
export function lumaOf(video: VideoSignal): Plane {
  return cached(video.timing.hActive, BLACK, (x, row, field) => video.pixel(x, row, field)[1] / 16);
}

/** About zero. */
export function chromaOf(video: VideoSignal, component: 'cb' | 'cr'): Plane {
  const channel = component === 'cr' ? 0 : 2;
  return cached(video.timing.hActive, 0, (x, row, field) => video.pixel(x, row, field)[channel] / 16 - 128);
}

const GAMMA_INPUTS = [16, 24, 32, 48, 64, 80, 96, 128, 160, 192, 224, 240];

/** Straight lines between the ten points; 0 to 16 and 240 to 255 are fixed (§7.4.17, p. 269). */
export function withGamma(plane: Plane, points: Uint8Array): Plane {
  const outputs = [16, ...points, 240];
  return (x, row, field) => {
    const code = plane(x, row, field);
    if (code <= 16 || code >= 240) return code;
    const upper = GAMMA_INPUTS.findIndex((input) => input >= code);
    const [x0 = 0, x1 = 0, y0 = 0, y1 = 0] = [
      GAMMA_INPUTS[upper - 1],
      GAMMA_INPUTS[upper],
      outputs[upper - 1],
      outputs[upper],
    ];
    return y0 + ((y1 - y0) * (code - x0)) / (x1 - x0);
  };
}

/** An interpolating filter: its gain at a frequency given in cycles a pixel. `key` names it for reuse. */
export interface Response {
  key: string;
  radius: number;
  gain(cycles: number): number;
}

const PHASES = 32;
const DESIGN_STEPS = 160;
const kernels = new Map<string, Float64Array[]>();

/** One set of taps for each position between two pixels, from the inverse transform of the response. */
function kernelOf(response: Response): Float64Array[] {
  const { key, radius } = response;
  const known = kernels.get(key);
  if (known) return known;
  const gains = Array.from({ length: DESIGN_STEPS }, (_, step) => response.gain((step + 0.5) / DESIGN_STEPS));
  const impulse = Float64Array.from({ length: radius * PHASES + 1 }, (_, index) =>
    gains.reduce(
      (sum, gain, step) => sum + gain * Math.cos((2 * Math.PI * (step + 0.5) * index) / DESIGN_STEPS / PHASES),
      0,
    ),
  );
  const kernel = Array.from({ length: PHASES }, (_, phase) => {
    const taps = Float64Array.from(
      { length: 2 * radius },
      (_, tap) => impulse[Math.abs((tap - radius + 1) * PHASES - phase)] ?? 0,
    );
    const total = taps.reduce((sum, tap) => sum + tap);
    return taps.map((tap) => tap / total);
  });
  kernels.set(key, kernel);
  return kernel;
}

/** The plane between its pixels too. `plane` should be cached. */
export function filtered(plane: Plane, response: Response): Plane {
  const kernel = kernelOf(response);
  const { radius } = response;
  return (x, row, field) => {
    const position = Math.round(x * PHASES);
    const left = Math.floor(position / PHASES);
    const centre = plane(left, row, field);
    // Most of a test picture is flat, and the pixels upstream are dear.
    const isFlat =
      plane(left + 1, row, field) === centre &&
      plane(left - radius + 1, row, field) === centre &&
      plane(left + radius, row, field) === centre &&
      plane(left - 2, row, field) === centre;
    const taps = kernel[position - left * PHASES];
    if (isFlat || !taps) return centre;
    let sum = 0;
    for (let tap = 0; tap < taps.length; tap++) sum += (taps[tap] ?? 0) * plane(left - radius + 1 + tap, row, field);
    return sum;
  };
}

/** Butterworth's magnitude. */
export function lowPass(frequency: number, cutoff: number, order: number): number {
  return 1 / Math.sqrt(1 + (frequency / cutoff) ** (2 * order));
}
