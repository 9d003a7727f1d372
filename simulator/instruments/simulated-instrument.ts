import type { Connection, Instrument } from '../../instruments/instrument.js';

export function simulatedInstrument(kind: string, connections: Connection[], restore?: () => void): Instrument {
  const name = `simulated ${kind}`;
  return { name, connections, identify: async () => name, restore: async () => restore?.(), close: async () => {} };
}
