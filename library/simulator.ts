// `adv8005-hil/simulator`: the simulated board, its ports and its faults.
export * from '../simulator/index.js';
export * from '../simulator/ports.js';
export type * from '../simulator/signals.js';
