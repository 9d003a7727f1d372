import type { FormatName } from '../formats/index.js';

/** In frames, or fields, of the input. */
export type LatencyRange = readonly [min: number, max: number];
type Columns<T> = readonly [T, T, T, T];

export interface LatencyRow {
  name: string;
  /** The input to try in each column, so that every timing that the row lists has a turn. */
  inputs: Columns<FormatName>;
  cells: Columns<LatencyRange>;
}

export const LATENCY_COLUMNS: Columns<{ name: string; outputs: readonly [FormatName, FormatName] }> = [
  { name: '50', outputs: ['576p50', '720p50'] },
  { name: '60', outputs: ['720p60', '480p59.94'] },
  { name: '24', outputs: ['1080p24', '1080p23.976'] },
  { name: '25-30', outputs: ['1080p25', '1080p30'] },
];

const INPUTS = {
  '50i': ['576i50', '1080i50', '576i50', '1080i50'],
  '50p': ['576p50', '720p50', '1080p50', '576p50'],
  '60i': ['480i59.94', '1080i60', '480i59.94', '1080i59.94'],
  '60p': ['1080p60', '480p59.94', '720p60', '480p59.94'],
  film: ['1080p25', '1080p23.976', '1080p24', '1080p30'],
} as const;

const row = (name: keyof typeof INPUTS, ...cells: Columns<LatencyRange>): LatencyRow => ({
  name,
  inputs: INPUTS[name],
  cells,
});

/** Table 21, p. 111, without its footnote marks. */
export const PVSP_LATENCY = [
  row('50i', [1.1, 2.3], [1.1, 2.3], [1.1, 2.4], [1.1, 2.4]),
  row('50p', [0.1, 1.3], [0.1, 1.3], [0.1, 1.4], [0.1, 1.4]),
  row('60i', [1.1, 2.3], [1.1, 2.3], [0.1, 3.4], [0.1, 1.4]),
  row('60p', [0.1, 1.3], [0.1, 1.3], [0.1, 3.4], [0.1, 1.4]),
  row('film', [0.1, 0.8], [0.1, 0.8], [0.1, 1.3], [0.1, 1.3]),
];

/** Footnotes 3 and 4 of Table 21: 60 to 24 Hz with cadence detection and phase changes off. */
export const LATENCY_WITHOUT_CADENCE: LatencyRange = [0.3, 1.4];

/** Table 22, p. 113. */
export const PVSP_LOW_LATENCY = [
  row('50i', [0.3, 1.3], [0.3, 1.3], [0.3, 1.4], [0.3, 1.4]),
  row('50p', [0.3, 1.3], [0.3, 1.3], [0.3, 1.4], [0.3, 1.4]),
  row('60i', [0.3, 1.3], [0.3, 1.3], [0.3, 1.4], [0.3, 1.4]),
  row('60p', [0.3, 1.3], [0.3, 1.3], [0.3, 1.4], [0.3, 1.4]),
  row('film', [0.3, 0.8], [0.3, 0.8], [0.3, 1.3], [0.3, 1.3]),
];

/** Table 30, p. 143. */
export const SVSP_LATENCY = [
  row('50p', [0.1, 1.3], [0.1, 1.3], [0.1, 1.4], [0.1, 1.4]),
  row('60p', [0.1, 1.3], [0.1, 1.3], [0.1, 1.4], [0.1, 1.4]),
  row('film', [0.1, 0.8], [0.1, 0.8], [0.1, 1.3], [0.1, 1.3]),
];

/** §3.2.1.6, p. 112. */
export const GAME_MODE_LINES = 5;
