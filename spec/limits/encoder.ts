import type { ProjectDefault } from './tolerance.js';

export const ENCODER_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
