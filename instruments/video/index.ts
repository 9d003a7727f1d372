import type { InstrumentType } from '../instrument-type.js';

export const VIDEO_TYPES: Record<string, InstrumentType> = {};
