import type { ProjectDefault } from './tolerance.js';

export const SYSTEM_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
