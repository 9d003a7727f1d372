import type { ProjectDefault } from './tolerance.js';

export const AUDIO_LIMITS = {
  'independent-clocks': {
    amount: 200,
    unit: 'ppm',
    reason: "the board's crystal and the generator's, each within the 100 ppm of clock-accuracy",
  },
  'acr-packet-rate': { amount: 2, unit: '%', reason: 'two packets in the hundred or so of a 100 ms count' },
} as const satisfies Record<string, ProjectDefault>;
