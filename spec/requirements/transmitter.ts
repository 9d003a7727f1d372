import type { Requirement } from './requirement.js';

export const TRANSMITTER_REQUIREMENTS: readonly Requirement[] = [];
