import type { ProjectDefault } from './tolerance.js';

export const AUDIO_LIMITS = {} as const satisfies Record<string, ProjectDefault>;
