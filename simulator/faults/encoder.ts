import type { FaultArea } from './fault.js';

export const ENCODER_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
