import type { ProjectDefault } from './tolerance.js';

export const TRANSMITTER_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
