import type { Probe } from '../../../instruments/scpi/probes.js';
import type { Board } from '../../board.js';
import { Counter53230aEmulator } from './counter-53230a.js';
import { Ds1000zEmulator } from './ds1000z.js';
import { InfiniiVisionEmulator } from './infiniivision.js';
import { Inputs, type ServedProbes } from './inputs.js';
import { serveScpi, type ScpiDevice } from './server.js';

interface Entry {
  type: string;
  address: string;
  wiring: Probe[];
  bandwidthHz?: number;
  uncertainty?: { ppm: number };
}

/** How good the simulated time base is, which the bench file states as a lab would its calibration. */
const CALIBRATED_PPM = 1;

async function serveProbes(
  Emulator: new (board: Board, inputs: Inputs) => ScpiDevice,
  board: Board,
  entry: Omit<Entry, 'address'>,
): Promise<ServedProbes<Entry>> {
  const inputs = new Inputs(entry.wiring);
  const { url, ...server } = await serveScpi(board, new Emulator(board, inputs));
  return { ...server, config: { ...entry, address: url }, select: (port) => inputs.select(port) };
}

export function serveInfiniiVision(board: Board, wiring: Probe[]): Promise<ServedProbes<Entry>> {
  return serveProbes(InfiniiVisionEmulator, board, { type: 'keysight-infiniivision', bandwidthHz: 1e9, wiring });
}

export function serveDs1000z(board: Board, wiring: Probe[]): Promise<ServedProbes<Entry>> {
  return serveProbes(Ds1000zEmulator, board, { type: 'rigol-ds1000z', bandwidthHz: 100e6, wiring });
}

export function serve53230a(board: Board, wiring: Probe[]): Promise<ServedProbes<Entry>> {
  return serveProbes(Counter53230aEmulator, board, {
    type: 'keysight-53230a',
    uncertainty: { ppm: CALIBRATED_PPM },
    wiring,
  });
}
