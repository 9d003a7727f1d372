import type { FaultArea } from './fault.js';

export const SYSTEM_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
