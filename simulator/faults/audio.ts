import type { FaultArea } from './fault.js';

export const AUDIO_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
