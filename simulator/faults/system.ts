import type { Fault, FaultArea } from './fault.js';

export const DDR2_DEAD_LANE: Fault = {
  name: 'ddr2-dead-lane',
  summary: 'An open DQS or DM line takes out eight DDR2 data lines',
  section: '2.2.5.4',
  suite: 'ddr2',
  size: { default: 2, unit: 'lane', analogue: false },
};

export const DDR2_DQ_STUCK: Fault = {
  name: 'ddr2-dq-stuck',
  summary: 'One DDR2 data line is shorted to ground',
  section: '2.2.5.4',
  suite: 'ddr2',
  size: { default: 5, unit: 'DQ line', analogue: false },
};

export const DDR2_ADDRESS_OPEN: Fault = {
  name: 'ddr2-address-open',
  summary: 'One DDR2 address line is open, so pairs of addresses share a cell',
  section: '2.2.5.4',
  suite: 'ddr2',
  size: { default: 8, unit: 'address line', analogue: false },
};

export const DDR2_CLOCK_DEAD: Fault = {
  name: 'ddr2-clock-dead',
  summary: 'The DDR2 PLL has no supply, so the memories get no clock',
  section: '2.2.5.1',
  suite: 'ddr2',
};

export const SYSTEM_FAULTS: FaultArea = {
  named: [DDR2_DEAD_LANE, DDR2_DQ_STUCK, DDR2_ADDRESS_OPEN, DDR2_CLOCK_DEAD],
  notModelled: {},
  unobservable: [],
};
