import type { Finding } from './finding.js';

/** Further errata about the receiver. */
export const FOUND_RECEIVER = [] as const satisfies readonly Finding[];
