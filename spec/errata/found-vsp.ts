import type { Finding } from './finding.js';

/** Further errata about the scalers. */
export const FOUND_VSP = [] as const satisfies readonly Finding[];
