import type { FaultArea } from './fault.js';

export const TRANSMITTER_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
