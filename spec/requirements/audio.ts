import type { Requirement } from './requirement.js';

export const AUDIO_REQUIREMENTS: readonly Requirement[] = [];
