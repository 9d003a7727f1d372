import { expect, test } from 'vitest';
import {
  fieldRateHz,
  findFormat,
  format,
  formatForVic,
  FORMATS,
  frameHeight,
  hTotal,
  matchFormat,
  vTotal,
} from '../../spec/formats/index.js';

test.each([
  ['480i59.94', 1716, 525, 480, 60 / 1.001],
  ['576i50', 1728, 625, 576, 50],
  ['1080i59.94', 2200, 1125, 1080, 60 / 1.001],
  ['1080i50-1250', 2304, 1250, 1080, 50],
  ['480p60', 858, 525, 480, 60],
  ['1080p23.976', 2750, 1125, 1080, 24 / 1.001],
  ['2160p29.97', 4400, 2250, 2160, 30 / 1.001],
])('%s has its totals and exact rate', (name, pixels, lines, height, rate) => {
  const timing = format(name);
  expect([hTotal(timing), vTotal(timing), frameHeight(timing)]).toEqual([pixels, lines, height]);
  expect(fieldRateHz(timing)).toBeCloseTo(rate, 9);
});

test('every format is found by its name and by its timing, and runs at the rate in its name', () => {
  for (const entry of FORMATS) {
    expect(findFormat(entry.name)).toBe(entry);
    expect(matchFormat({ ...entry })).toBe(entry);
    const named = Number(/[pi]([\d.]+)/.exec(entry.name)[1]);
    const tolerance = entry.dmtId ? 0.012 : entry.vActive < 300 && !entry.interlaced ? 0.002 : 2e-6;
    expect(Math.abs(fieldRateHz(entry) / named - 1), entry.name).toBeLessThan(tolerance);
  }
});

test('a VIC gives the rate of the CTA timing table', () => {
  expect([2, 7, 16, 32, 0, 65].map((vic) => formatForVic(vic)?.name)).toEqual([
    ...['480p59.94', '480i59.94', '1080p60', '1080p24'],
    ...[undefined, undefined],
  ]);
});

test.each([
  [' 1920 X 1080P60 ', '1080p60'],
  ['1024x768@60Hz', '1024x768p60'],
  ['720x480i59.94', '480i59.94'],
  ['1440x480p59.94', '1440x480p59.94'],
  ['1080p23.98', '1080p23.976'],
  ['VIC 19', '720p50'],
  ['hdmi vic 4', '4096x2160p24'],
  ['1000x1080p60', undefined],
  ['1080p', undefined],
  ['constructor', undefined],
])('findFormat(%j) is %s', (text, name) => expect(findFormat(text)?.name).toBe(name));

test('matchFormat takes the nearest clock within 0.5 % and no other raster', () => {
  const match = (change) => matchFormat({ ...format('1080p60'), ...change })?.name;
  expect(match({ pixelClockHz: 148.36e6 })).toBe('1080p59.94');
  expect(match({ pixelClockHz: 149.2e6 })).toBe('1080p60');
  expect(match({ pixelClockHz: 149.3e6 })).toBeUndefined();
  expect(match({ pixelClockHz: NaN })).toBeUndefined();
  expect(match({ hFrontPorch: 87, hBackPorch: 149 })).toBeUndefined();
});
