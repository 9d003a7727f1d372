import type { Finding } from './finding.js';

/** Further errata about the transmitters. */
export const FOUND_TRANSMITTER = [] as const satisfies readonly Finding[];
