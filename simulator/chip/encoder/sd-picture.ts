import { fromEightBit } from '../../../spec/video.js';
import type { Board } from '../../board.js';
import type { VideoSignal } from '../../signals.js';
import { BT601, chosenCurve, type Colour } from './components.js';
import { withDnr } from './dnr.js';
import type { Buffered } from './double-buffer.js';
import {
  BLACK,
  cached,
  CHROMA_CODES,
  chromaOf,
  filtered,
  LUMA_CODES,
  lumaOf,
  withGamma,
  type Plane,
} from './planes.js';
import { chromaResponse, lumaResponse } from './sd-filters.js';

/** What §7.4.15.2 (p. 267) lists as double buffered. */
export interface Adjustments {
  curve: Uint8Array;
  scale: Record<'y' | 'cb' | 'cr', number>;
  brightnessIre: number;
}

const SCALE_UNITY = 512;
const CODES_AN_IRE = 2.015631;
const UNDERSHOOT_LIMITS_IRE = [-Infinity, -11, -6, -1.5];
const EDGE_SLOPE = [1 / 8, 1 / 2, 7 / 8];

export function readAdjustments(board: Board): Adjustments {
  const { registers } = board;
  const isScaled = registers.isSet('scale_ycbcr_en');
  const scale = (name: 'y' | 'cb' | 'cr'): number => (isScaled ? registers.get(`${name}_scale`) / SCALE_UNITY : 1);
  return {
    curve: chosenCurve(board, 'sd'),
    scale: { y: scale('y'), cb: scale('cb'), cr: scale('cr') },
    brightnessIre: registers.isSet('setup_en') ? registers.getSigned('setup') / CODES_AN_IRE : 0,
  };
}

/** White, then yellow to black at 75 %. */
function withColourBars({ registers }: Board, video: VideoSignal): VideoSignal {
  if (!registers.isSet('sd_colour_bars_en')) return video;
  const bars = [7, 6, 5, 4, 3, 2, 1, 0].map((bits) => {
    const [g = 0, r = 0, b = 0] = [4, 2, 1].map((bit) => (bits & bit ? (bits === 7 ? 1 : 0.75) : 0));
    const y = 0.299 * r + 0.587 * g + 0.114 * b;
    const [pr, pb] = [(r - y) / BT601.rv, (b - y) / BT601.bu];
    return fromEightBit(128 + CHROMA_CODES * pr, BLACK + LUMA_CODES * y, 128 + CHROMA_CODES * pb);
  });
  return { ...video, pixel: (x) => bars[Math.floor((8 * x) / video.timing.hActive)] ?? [0, 0, 0] };
}

/** From 0 at blanking to 1 at white. */
function lumaPlane(board: Board, video: VideoSignal, adjustments: Adjustments, pedestal: number): Plane {
  const { registers } = board;
  const { hActive } = video.timing;
  const response = lumaResponse(board);
  if (!response) return () => 0;
  const denoised = withDnr(board, lumaOf(video));
  const corrected = registers.isSet('gamma_en') ? withGamma(denoised, adjustments.curve) : denoised;
  // Assumed: saturation holds the scaled luma at white.
  const ceiling = registers.isSet('saturate_luma') ? 1 : Infinity;
  const slope = registers.isSet('slope_en') ? EDGE_SLOPE : [];
  const floorIre = Math.max(
    UNDERSHOOT_LIMITS_IRE[registers.get('sd_under_limiter')] ?? 0,
    registers.isSet('sd_y_min_value') ? -7.5 : -40,
  );
  const levels = cached(hActive, 0, (x, row, field) => {
    const scaled = Math.min(ceiling, (adjustments.scale.y * (corrected(x, row, field) - BLACK)) / LUMA_CODES);
    const level = pedestal + (1 - pedestal) * scaled + adjustments.brightnessIre / 100;
    const fromEdge = Math.min(x, hActive - 1 - x);
    return fromEdge < slope.length ? level * (slope[fromEdge] ?? 1) : level;
  });
  const smooth = filtered(levels, response);
  return (x, row, field) => Math.max(floorIre / 100, smooth(x, row, field));
}

/** The SD picture after every adjustment and filter. `pedestal` is black's share of the way from blanking to white. */
export function sdColour(board: Board, input: VideoSignal, buffered: Buffered<Adjustments>, pedestal: number): Colour {
  const video = withColourBars(board, input);
  const stages = buffered((adjustments) => ({ ...adjustments, luma: lumaPlane(board, video, adjustments, pedestal) }));
  const response = chromaResponse(board);
  const difference = (component: 'cb' | 'cr'): Colour['pb'] => {
    if (!response) return () => 0;
    const plane = filtered(chromaOf(video, component), response);
    return (x, row, { field }, seconds) =>
      ((1 - pedestal) * stages(seconds).scale[component] * plane(x, row, field)) / CHROMA_CODES;
  };
  return {
    y: (x, row, { field }, seconds) => stages(seconds).luma(x, row, field),
    pb: difference('cb'),
    pr: difference('cr'),
  };
}
