import type { InstrumentType } from '../instrument-type.js';

export const SCPI_TYPES: Record<string, InstrumentType> = {};
