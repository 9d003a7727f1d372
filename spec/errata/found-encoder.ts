import type { Finding } from './finding.js';

/** Further errata about the encoder. */
export const FOUND_ENCODER = [] as const satisfies readonly Finding[];
