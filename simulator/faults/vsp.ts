import type { FaultArea } from './fault.js';

export const VSP_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
