import type { Requirement } from './requirement.js';

export const ENCODER_REQUIREMENTS: readonly Requirement[] = [];
