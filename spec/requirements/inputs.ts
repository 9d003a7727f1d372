import type { Requirement } from './requirement.js';

export const INPUTS_REQUIREMENTS: readonly Requirement[] = [];
