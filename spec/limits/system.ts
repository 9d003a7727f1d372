import type { ProjectDefault } from './tolerance.js';

export const SYSTEM_LIMITS = {
  'feature-luma': {
    amount: 200,
    unit: 'codes',
    reason: 'about 5 % of the 12-bit range: it shows that the picture arrives, and the encoder suites judge the levels',
  },
} as const satisfies Record<string, ProjectDefault>;
