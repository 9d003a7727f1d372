import type { ProjectDefault } from './tolerance.js';

export const RECEIVER_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
