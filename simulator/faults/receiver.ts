import type { FaultArea } from './fault.js';

export const RECEIVER_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
