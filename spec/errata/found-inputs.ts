import type { Finding } from './finding.js';

/** Further errata about the inputs. */
export const FOUND_INPUTS = [] as const satisfies readonly Finding[];
