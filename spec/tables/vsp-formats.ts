import { format, type FormatName, type VideoTiming } from '../formats/index.js';

export const SCALERS = ['pvsp', 'svsp'] as const;
export type Scaler = (typeof SCALERS)[number];

export interface VidRow {
  format: FormatName;
  vids: readonly [number, ...number[]];
}

const row = (name: FormatName, ...vids: [number, ...number[]]): VidRow => ({ format: name, vids });

/** Assumed: the manual gives only names such as WXGA-2. These are the 60 Hz VESA DMT modes that fit in 162 MHz. */
const VESA = [
  row('640x480p60', 200),
  row('800x600p60', 201),
  row('1024x768p60', 202),
  row('1280x768p60', 203),
  row('1280x1024p60', 204),
  row('1360x768p60', 205),
  row('1600x1200p60', 206),
  row('1366x768p60', 207),
  row('1920x1200p60-rb', 208),
];

const PROGRESSIVE = [
  row('640x480p60', 1),
  row('480p59.94', 2, 3, 14, 15, 35, 36),
  row('240p59.94', 8, 9, 12, 13),
  row('720p60', 4),
  row('1080p60', 16),
  row('576p50', 17, 18, 29, 30, 37, 38),
  row('720p50', 19),
  row('288p50', 23, 24, 27, 28),
  row('1080p50', 31),
  row('1080p24', 32),
  row('1080p25', 33),
  row('1080p30', 34),
  row('720p100', 41),
  row('576p100', 42, 43),
  row('720p120', 47),
  row('480p119.88', 48, 49),
  row('576p200', 52, 53),
  row('480p239.76', 56, 57),
  ...VESA,
];

const INTERLACED = [
  row('1080i60', 5),
  row('480i59.94', 6, 7, 10, 11),
  row('1080i50', 20),
  row('576i50', 21, 22, 25, 26),
];

const RARE_INTERLACED = [
  row('1080i50-1250', 39),
  row('1080i100', 40),
  row('576i100', 44, 45),
  row('1080i120', 46),
  row('480i119.88', 50, 51),
  row('576i200', 54, 55),
  row('480i239.76', 58, 59),
];

const FOUR_K = [row('2160p30', 112), row('2160p25', 113), row('2160p24', 114), row('4096x2160p24', 115)];

/** Table 19 (p. 106) and Table 28 (p. 138). */
export const INPUT_VIDS: Record<Scaler, readonly VidRow[]> = {
  pvsp: [...PROGRESSIVE, ...INTERLACED, ...RARE_INTERLACED],
  svsp: PROGRESSIVE,
};

/** Table 20 (p. 108) and Table 29 (p. 139). */
export const OUTPUT_VIDS: Record<Scaler, readonly VidRow[]> = {
  pvsp: [...PROGRESSIVE, ...FOUR_K],
  svsp: [...PROGRESSIVE, ...INTERLACED],
};

/** Table 27 (p. 136): what the main converter takes, by VID. Table 32 (p. 155) is the first two. */
export const P2I_VIDS = [
  { input: '480p59.94', output: '480i59.94', vid: 2 },
  { input: '576p50', output: '576i50', vid: 17 },
  { input: '1080p60', output: '1080i60', vid: 16 },
  { input: '1080p50', output: '1080i50', vid: 31 },
] as const satisfies readonly { input: FormatName; output: FormatName; vid: number }[];

export type FormatOrTiming = FormatName | VideoTiming;

function narrowed(timing: VideoTiming, by: number): VideoTiming {
  const { pixelClockHz, hActive, hFrontPorch, hSync, hBackPorch } = timing;
  return {
    ...timing,
    pixelClockHz: pixelClockHz / by,
    hActive: hActive / by,
    hFrontPorch: hFrontPorch / by,
    hSync: hSync / by,
    hBackPorch: hBackPorch / by,
  };
}

/** As the scalers see it, without repeated pixels: 480i is 720 wide at 13.5 MHz. */
export function coreTiming(video: FormatOrTiming): VideoTiming {
  return typeof video === 'string' ? narrowed(format(video), format(video).pixelRepetition) : video;
}

/** What the horizontal pre-scaler makes of a format (§3.5.1, p. 162). */
export function halved(video: FormatOrTiming): VideoTiming {
  return narrowed(coreTiming(video), 2);
}

/** 59.94 and 60 Hz share a VID (§3.2.1.1, p. 106). */
export function isSameRaster(one: FormatOrTiming, other: FormatOrTiming): boolean {
  const [a, b] = [coreTiming(one), coreTiming(other)];
  const keys = ['hActive', 'hFrontPorch', 'hSync', 'hBackPorch', 'vActive', 'vFrontPorch', 'interlaced'] as const;
  return keys.every((key) => a[key] === b[key]) && Math.abs(a.pixelClockHz / b.pixelClockHz - 1) < 0.005;
}

/** `undefined` for what must be set by hand, as a timing always is. */
export function vidOf(table: readonly VidRow[], video: FormatOrTiming): number | undefined {
  return typeof video === 'string' ? table.find((entry) => isSameRaster(entry.format, video))?.vids[0] : undefined;
}

export function formatOfVid(table: readonly VidRow[], vid: number): FormatName | undefined {
  return table.find((entry) => entry.vids.includes(vid))?.format;
}
