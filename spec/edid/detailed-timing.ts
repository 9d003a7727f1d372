import { matchFormat, type VideoTiming } from '../formats/index.js';
import { byteReader } from './layout.js';

const CLOCK_STEP_HZ = 10_000;
const FLAG = { interlaced: 0x80, separateSync: 0x18, vSyncPositive: 0x04, hSyncPositive: 0x02 } as const;

/** Descriptors with no clock hold a name, range limits or the like. */
export function isDetailedTiming(descriptor: Uint8Array): boolean {
  return descriptor[0] !== 0 || descriptor[1] !== 0;
}

/** Borders (bytes 15 and 16) count as porch. */
export function decodeDetailedTiming(descriptor: Uint8Array): VideoTiming {
  const at = byteReader(descriptor);
  const hBlank = at(3) | ((at(4) & 15) << 8);
  const vBlank = at(6) | ((at(7) & 15) << 8);
  const hFrontPorch = (at(8) | ((at(11) >> 6) << 8)) + at(15);
  const hSync = at(9) | (((at(11) >> 4) & 3) << 8);
  const vFrontPorch = ((at(10) >> 4) | (((at(11) >> 2) & 3) << 4)) + at(16);
  const vSync = (at(10) & 15) | ((at(11) & 3) << 4);
  const timing = {
    pixelClockHz: (at(0) | (at(1) << 8)) * CLOCK_STEP_HZ,
    hActive: at(2) | ((at(4) >> 4) << 8),
    hFrontPorch,
    hSync,
    hBackPorch: hBlank - hFrontPorch - hSync,
    vActive: at(5) | ((at(7) >> 4) << 8),
    vFrontPorch,
    vSync,
    vBackPorch: vBlank - vFrontPorch - vSync,
    hSyncPositive: (at(17) & FLAG.hSyncPositive) !== 0,
    vSyncPositive: (at(17) & FLAG.vSyncPositive) !== 0,
    interlaced: (at(17) & FLAG.interlaced) !== 0,
  };
  // A descriptor has no flag for the missing half line of VIC 39; only the raster tells.
  return timing.interlaced && matchFormat(timing)?.equalFields ? { ...timing, equalFields: true } : timing;
}

export function encodeDetailedTiming(timing: VideoTiming, widthMm: number, heightMm: number): number[] {
  const { hActive, hFrontPorch, hSync, vActive, vFrontPorch, vSync } = timing;
  const clock = Math.round(timing.pixelClockHz / CLOCK_STEP_HZ);
  const hBlank = hFrontPorch + hSync + timing.hBackPorch;
  const vBlank = vFrontPorch + vSync + timing.vBackPorch;
  const fits = (bits: number, ...values: number[]): boolean => values.every((value) => value >> bits === 0);
  const sizesFit = fits(12, hActive, hBlank, vActive, vBlank) && fits(10, hFrontPorch, hSync);
  if (!sizesFit || !fits(6, vFrontPorch, vSync) || !fits(16, clock)) {
    throw new RangeError(`this ${hActive}x${vActive} timing does not fit a detailed timing descriptor`);
  }
  const pair = (a: number, b: number): number[] => [a & 0xff, b & 0xff, ((a >> 8) << 4) | (b >> 8)];
  return [
    clock & 0xff,
    clock >> 8,
    ...pair(hActive, hBlank),
    ...pair(vActive, vBlank),
    hFrontPorch & 0xff,
    hSync & 0xff,
    ((vFrontPorch & 15) << 4) | (vSync & 15),
    ((hFrontPorch >> 8) << 6) | ((hSync >> 8) << 4) | ((vFrontPorch >> 4) << 2) | (vSync >> 4),
    ...pair(widthMm, heightMm),
    0,
    0,
    FLAG.separateSync |
      (timing.interlaced ? FLAG.interlaced : 0) |
      (timing.vSyncPositive ? FLAG.vSyncPositive : 0) |
      (timing.hSyncPositive ? FLAG.hSyncPositive : 0),
  ];
}
