import type { FaultArea } from './fault.js';

export const INPUTS_FAULTS: FaultArea = { named: [], notModelled: {}, unobservable: [] };
