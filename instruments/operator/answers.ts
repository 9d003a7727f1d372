import type { Resolution } from '../roles/index.js';

/** What a typed line means, or why it must be asked for again. */
export type Answer<T> = { value: T } | { objection: string };

const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };
/** A figure without a unit that is this many times off has most likely lost its unit. */
const UNIT_SLIP = 100;

/** The figure with a decimal point and no grouping. */
function plainFigure(typed: string): Answer<string> {
  if (/^[1-9]\d{0,2},\d{3}$/.test(typed))
    return { objection: 'That comma could mark decimals or thousands; use a point, or leave it out.' };
  if (/^\d+([.,]\d+)?$/.test(typed)) return { value: typed.replace(',', '.') };
  if (/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(typed)) return { value: typed.replaceAll(',', '') };
  if (/^[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/.test(typed)) return { value: typed.replaceAll('.', '').replace(',', '.') };
  return { objection: 'That is not a number.' };
}

/** No signal here is in millihertz, so any m is mega. The digits typed must carry the meter's accuracy. */
export function parseFrequency(text: string, expectedHz: number, ppm: number): Answer<number> {
  const compact = text.toLowerCase().replace(/[\s'_]/g, '');
  const [, typed, exponent = '0', prefix = '', hz] =
    /^\+?([\d.,]+)(?:e([+-]?\d\d?))?([kmg])?(hz)?$/.exec(compact) ?? [];
  if (typed === undefined) return { objection: 'That is not a frequency; type one such as 27.000012 MHz.' };
  const figure = plainFigure(typed);
  if ('objection' in figure) return figure;

  const scale = 10 ** Number(exponent) * (MULTIPLIERS[prefix] ?? 1);
  const hertz = Number(figure.value) * scale;
  if (hertz === 0) return { objection: 'If the meter counts nothing, type "none".' };
  if (prefix === '' && !hz && Math.max(hertz / expectedHz, expectedHz / hertz) > UNIT_SLIP)
    return { objection: 'Add the unit: Hz, kHz or MHz.' };
  const lastDigit = scale / 10 ** (figure.value.split('.')[1]?.length ?? 0);
  if (lastDigit / 2 > (hertz * ppm) / 1e6)
    return { objection: `That has too few digits for ${ppm} ppm; type all that the meter shows, zeros too.` };
  return { value: hertz };
}

export function parseResolution(text: string): Answer<Resolution> {
  const [, width, height, scan] = /^([1-9]\d{1,4}) *[x×*] *([1-9]\d{1,4}) *([pi])(?![a-z])/i.exec(text) ?? [];
  if (!scan) return { objection: 'Type width, height and p or i, such as 1280x720p.' };
  return { value: { width: Number(width), height: Number(height), interlaced: scan.toLowerCase() === 'i' } };
}

export function parseMode(text: string): Answer<'hdmi' | 'dvi'> {
  const mode = text.toLowerCase();
  return mode === 'hdmi' || mode === 'dvi' ? { value: mode } : { objection: 'Type HDMI or DVI.' };
}
