import type { ProjectDefault } from './tolerance.js';

export const INPUTS_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
