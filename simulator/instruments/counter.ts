import type { Connection, Instrument } from '../../instruments/instrument.js';
import type { Interval } from '../../instruments/roles/index.js';
import { PROBE_PORTS, type ProbePort } from '../../spec/probe-ports.js';
import type { Board } from '../board.js';
import { probe } from '../ports.js';
import { simulatedInstrument } from './simulated-instrument.js';

const TIMEBASE_PPM = 1;
const JITTER_SECONDS = 100e-12;

function timebase(board: Board): number {
  return 1 + board.tolerance('counter timebase', TIMEBASE_PPM) / 1e6;
}

/** One gated reading; the board's clock moves on by the gate time. */
export async function countFrequency(board: Board, port: ProbePort, gateSeconds: number): Promise<number | null> {
  await board.clock.sleep(gateSeconds * 1000);
  const { frequencyHz } = board.wires.read(probe(port));
  if (frequencyHz === undefined) return null;
  return (frequencyHz / timebase(board)) * (1 + board.noise(JITTER_SECONDS) / gateSeconds);
}

/** One reading; the board's clock moves on to the stop edge, or by the timeout. */
export async function timeInterval(
  board: Board,
  port: ProbePort,
  interval: Omit<Interval, 'count'>,
): Promise<number | null> {
  const start = board.wires.read(probe(port)).nextEdge(board.seconds, interval.start);
  const stop = start === null ? null : board.wires.read(probe(interval.stopPort)).nextEdge(start, interval.stop);
  if (start === null || stop === null || stop - board.seconds > interval.timeoutSeconds) {
    await board.clock.sleep(interval.timeoutSeconds * 1000);
    return null;
  }
  await board.clock.sleep((stop - board.seconds) * 1000);
  return (stop - start) * timebase(board) + board.noise(JITTER_SECONDS);
}

export function simulatedCounter(board: Board): Instrument {
  const connections = PROBE_PORTS.map((port): Connection => ({
    role: 'counter',
    port,
    methods: {
      frequency: ({ seconds }) => countFrequency(board, port, seconds),
      intervals: async (interval) => {
        const readings: number[] = [];
        while (readings.length < interval.count) {
          const reading = await timeInterval(board, port, interval);
          if (reading === null) return null;
          readings.push(reading);
        }
        return readings;
      },
    },
    uncertainty: { ppm: TIMEBASE_PPM, seconds: 10 * JITTER_SECONDS },
  }));
  return simulatedInstrument('counter', connections);
}
