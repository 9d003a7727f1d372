import type { ProjectDefault } from './tolerance.js';

export const ENCODER_LIMITS = {
  'dac-level': {
    amount: 5,
    unit: '%',
    reason: '1 % each for RSET and the load, and 3 % for the reference and the buffer',
  },
  'dac-gain': {
    amount: 0.35,
    unit: '%',
    reason: 'three codes of gain, about a twentieth of the 7.5 % range',
  },
  'dac-bank-isolation': { amount: 0.12, unit: '%', reason: 'one code of gain' },
  'video-level': {
    amount: 1.5,
    unit: 'IRE',
    reason: "a level as a share of white's on the same DAC: half again the 1 IRE of studio practice",
  },
  'video-ratio': {
    amount: 0.35,
    unit: 'IRE',
    reason: 'averaged levels that differ only by a digital setting: under one 8-bit code',
  },
  'sync-ratio': { amount: 2, unit: 'IRE', reason: "5 % of a 40 IRE sync or burst, as a share of white's level" },
  'video-timing': { amount: 5, unit: '%', reason: 'the width of a sync: twice what the standards allow a studio' },
  'line-period': {
    amount: 0.25,
    unit: '%',
    reason: 'two scope samples, and a third of the gap between 525 and 625 lines',
  },
  'field-length': { amount: 0.25, unit: 'lines', reason: 'half the gap between an interlaced field and a whole one' },
  'chroma-phase': { amount: 3, unit: 'degrees', reason: 'a hue error that viewers do not notice' },
  'hue-step': { amount: 1.3, unit: 'degrees', reason: 'five times the noise in the phase of two captured bursts' },
  'chroma-level': { amount: 5, unit: '%', reason: 'allows for the droop of the output filter at the subcarrier' },
  'filter-corner': {
    amount: 5,
    unit: '%',
    reason: 'Table 72 gives two or three figures, and the output filter adds a little',
  },
  'least-effect': {
    amount: 1.5,
    unit: 'mV',
    reason: "the smallest change in a tone's size that stands clear of a scope's noise",
  },
  'filter-unchanged': { amount: 2, unit: '%', reason: 'well under the smallest effect that the filter tests look for' },
  'pixel-position': { amount: 0.4, unit: 'pixels', reason: 'under half a pixel, so that the next one is told apart' },
  'mean-brightness': { amount: 0.5, unit: 'codes', reason: 'rounding of the mean' },
} as const satisfies Record<string, ProjectDefault>;
