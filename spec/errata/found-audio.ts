import type { Finding } from './finding.js';

/** Further errata about audio. */
export const FOUND_AUDIO = [] as const satisfies readonly Finding[];
