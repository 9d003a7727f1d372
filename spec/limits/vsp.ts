import type { ProjectDefault } from './tolerance.js';

export const VSP_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
