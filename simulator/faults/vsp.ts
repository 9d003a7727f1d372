import { CRYSTAL_OFFSET } from '../chip/crystal.js';
import { FAULT } from '../chip/vsp/faults.js';
import type { FaultArea } from './fault.js';

export const VSP_FAULTS: FaultArea = {
  named: [CRYSTAL_OFFSET, ...Object.values(FAULT)],
  notModelled: {},
  unobservable: [],
};
