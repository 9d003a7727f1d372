import { ROWS, type FormatName, type RowDetails } from './table.js';
import type { VideoTiming } from './timing.js';

export type { FormatName } from './table.js';
export { fieldRateHz, frameHeight, hTotal, vTotal, type VideoTiming } from './timing.js';

export interface VideoFormat extends VideoTiming {
  name: FormatName;
  /** CTA-861 codes, 4:3 first. Empty for VESA modes, and for 4K, which HDMI 1.4b sends with VIC 0. */
  vics: readonly number[];
  hdmiVic?: number;
  dmtId?: number;
  /** How often each pixel is sent when the picture is 720 wide. */
  pixelRepetition: 1 | 2 | 4;
  standard: 'CTA-861' | 'HDMI' | 'VESA';
}

/** CTA-861 and VESA DMT both allow the pixel clock this much. */
const CLOCK_TOLERANCE = 0.005;

const GEOMETRY = [
  'hActive',
  'hFrontPorch',
  'hSync',
  'hBackPorch',
  'vActive',
  'vFrontPorch',
  'vSync',
  'vBackPorch',
  'interlaced',
] as const;

function formatsOfRow([name, clockMHz, h, v, row]: (typeof ROWS)[number]): VideoFormat[] {
  const { vics = [], slower, faster, repeat = 1, ...identifiers }: RowDetails = row;
  const pixelClockHz = Math.round(clockMHz * 1e6);
  const listed: VideoFormat = {
    name,
    pixelClockHz,
    hActive: h[0],
    hFrontPorch: h[1],
    hSync: h[2],
    hBackPorch: h[3],
    vActive: v[0],
    vFrontPorch: v[1],
    vSync: v[2],
    vBackPorch: v[3],
    hSyncPositive: h[4] === '+',
    vSyncPositive: v[4] === '+',
    interlaced: /\di\d/.test(name),
    vics,
    ...identifiers,
    pixelRepetition: repeat,
    standard: vics.length > 0 ? 'CTA-861' : identifiers.hdmiVic ? 'HDMI' : 'VESA',
  };
  if (slower) return [listed, { ...listed, name: slower as FormatName, pixelClockHz: (pixelClockHz * 1000) / 1001 }];
  if (faster) return [listed, { ...listed, name: faster as FormatName, pixelClockHz: (pixelClockHz * 1001) / 1000 }];
  return [listed];
}

export const FORMATS: readonly VideoFormat[] = ROWS.flatMap(formatsOfRow).map((entry) => Object.freeze(entry));

const BY_NAME = new Map<string, VideoFormat>(FORMATS.map((entry) => [entry.name, entry]));

export function format(name: FormatName): VideoFormat {
  const found = BY_NAME.get(name);
  if (!found) throw new RangeError(`there is no video format named ${name}`);
  return found;
}

/** At the rate of CTA-861's timing table: 59.94 Hz for 240 and 480 lines, 24, 30 or 60 Hz for the rest. */
export function formatForVic(vic: number): VideoFormat | undefined {
  return FORMATS.find((entry) => entry.vics.includes(vic));
}

/** At 24, 25 or 30 Hz. */
export function formatForHdmiVic(hdmiVic: number): VideoFormat | undefined {
  return FORMATS.find((entry) => entry.hdmiVic === hdmiVic);
}

/** Reads what a user types: `1080p60`, `1920x1080p60`, `1024x768@60Hz`, `720x480i59.94`, `VIC 16`, `HDMI VIC 1`. */
export function findFormat(text: string): VideoFormat | undefined {
  const typed = text.toLowerCase().replace(/\s/g, '').replace('×', 'x');
  const code = /^(hdmi[-_]?)?vic[-_:=]?(\d+)$/.exec(typed);
  if (code) return (code[1] ? formatForHdmiVic : formatForVic)(Number(code[2]));

  const parts = /^(?:(\d+)x)?(\d+)(?:([pi])@?|@)([\d.]+)(?:hz)?(-\w+)?$/.exec(typed);
  if (!parts) return undefined;
  const [, width, height, scan = 'p', rate = '', suffix = ''] = parts;
  const short = `${height}${scan}${/^23\.9[78]$/.test(rate) ? 23.976 : Number(rate)}${suffix}`;
  const usual = BY_NAME.get(short);
  if (width === undefined || !usual) return BY_NAME.get(width === undefined ? short : `${width}x${short}`);
  const widths = [usual.hActive, usual.hActive / usual.pixelRepetition];
  return widths.includes(Number(width)) ? usual : BY_NAME.get(`${width}x${short}`);
}

/** The format with exactly this raster whose clock is nearest, within 0.5 %. Sync polarity is not compared. */
export function matchFormat(timing: VideoTiming): VideoFormat | undefined {
  const clockError = (entry: VideoFormat): number => Math.abs(timing.pixelClockHz / entry.pixelClockHz - 1);
  return FORMATS.filter(
    (entry) => GEOMETRY.every((key) => entry[key] === timing[key]) && clockError(entry) <= CLOCK_TOLERANCE,
  ).sort((a, b) => clockError(a) - clockError(b))[0];
}
