import type { Requirement } from './requirement.js';

export const VSP_REQUIREMENTS: readonly Requirement[] = [];
