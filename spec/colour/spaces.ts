import { MAX_CODE, mapPixel, type Pixel } from '../video.js';

// ITU-R BT.601 and BT.709 in floating point: where expected colours come from. No driver or simulator uses convertColour.

export const COLOUR_SPACES = [
  'rgb-full',
  'rgb-limited',
  'bt601-full',
  'bt601-limited',
  'bt709-full',
  'bt709-limited',
] as const;
export type ColourSpace = (typeof COLOUR_SPACES)[number];

export interface Conversion {
  from: ColourSpace;
  to: ColourSpace;
}

/** R', G' and B', each from 0 to 1. */
export type Rgb = readonly [r: number, g: number, b: number];

interface Coding {
  /** The shares of red and blue in luma; none for RGB. */
  weights?: { kr: number; kb: number };
  black: number;
  lumaSpan: number;
  chromaSpan: number;
}

const FULL = { black: 0, lumaSpan: 255 * 16, chromaSpan: 255 * 16 };
const LIMITED = { black: 16 * 16, lumaSpan: 219 * 16, chromaSpan: 224 * 16 };
const BT601 = { kr: 0.299, kb: 0.114 };
const BT709 = { kr: 0.2126, kb: 0.0722 };
const NO_CHROMA = 2048;

const CODINGS: Record<ColourSpace, Coding> = {
  'rgb-full': FULL,
  'rgb-limited': LIMITED,
  'bt601-full': { ...FULL, weights: BT601 },
  'bt601-limited': { ...LIMITED, weights: BT601 },
  'bt709-full': { ...FULL, weights: BT709 },
  'bt709-limited': { ...LIMITED, weights: BT709 },
};

/** On the 12-bit scale, neither rounded nor clipped. */
export function encodeColour(rgb: Rgb, space: ColourSpace): Pixel {
  const { weights, black, lumaSpan, chromaSpan } = CODINGS[space];
  if (!weights) return mapPixel(rgb, (level) => black + level * lumaSpan);
  const [[r, g, b], { kr, kb }] = [rgb, weights];
  const y = kr * r + (1 - kr - kb) * g + kb * b;
  return [
    NO_CHROMA + (chromaSpan * (r - y)) / (2 * (1 - kr)),
    black + lumaSpan * y,
    NO_CHROMA + (chromaSpan * (b - y)) / (2 * (1 - kb)),
  ];
}

function decodeColour(pixel: Pixel, space: ColourSpace): Rgb {
  const { weights, black, lumaSpan, chromaSpan } = CODINGS[space];
  if (!weights) return mapPixel(pixel, (code) => (code - black) / lumaSpan);
  const [[cr, luma, cb], { kr, kb }] = [pixel, weights];
  const y = (luma - black) / lumaSpan;
  const r = y + (2 * (1 - kr) * (cr - NO_CHROMA)) / chromaSpan;
  const b = y + (2 * (1 - kb) * (cb - NO_CHROMA)) / chromaSpan;
  return [r, (y - kr * r - kb * b) / (1 - kr - kb), b];
}

/** Clipped to the codes that exist, but not rounded. */
export function convertColour(pixel: Pixel, { from, to }: Conversion): Pixel {
  return mapPixel(encodeColour(decodeColour(pixel, from), to), clipCode);
}

export function clipCode(code: number): number {
  return Math.min(MAX_CODE, Math.max(0, code));
}
