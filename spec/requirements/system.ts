import type { Requirement } from './requirement.js';

export const SYSTEM_REQUIREMENTS: readonly Requirement[] = [];
