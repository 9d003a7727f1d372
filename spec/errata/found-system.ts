import type { Finding } from './finding.js';

/** Further errata about resets, interrupts, memory and the OSD. */
export const FOUND_SYSTEM = [] as const satisfies readonly Finding[];
