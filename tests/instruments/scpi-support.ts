import { tmpdir } from 'node:os';
import { onTestFinished } from 'vitest';
import { SCPI_TYPES } from '../../instruments/scpi/index.js';
import { Board } from '../../simulator/board.js';
import { probe } from '../../simulator/ports.js';
import { pulsePin } from '../../simulator/signals.js';

export const RISING = { volts: 1.4, slope: 'rising' };
/** For tests in which a reply never comes. */
export const IMPATIENT = { timeoutMs: 250 };

export const idealBoard = () => new Board({ ideal: true });

export function pulse(board, port, train) {
  board.apply(probe(port), pulsePin({ riseSeconds: 0, duty: 0.5, lowVolts: 0, highVolts: 3.3, ...train }));
}

export function parseEntry(entry) {
  return SCPI_TYPES[entry.type].schema.parse(entry);
}

/** The instrument that this bench-file entry gives, named `lab`. */
export function client(board, entry, context = {}, whenDone = onTestFinished) {
  const instrument = SCPI_TYPES[entry.type].create(parseEntry(entry), {
    name: 'lab',
    clock: board.clock,
    folder: tmpdir(),
    ...context,
  });
  whenDone(() => instrument.close());
  return instrument;
}

export async function served(serving, whenDone = onTestFinished) {
  const emulator = await serving;
  whenDone(() => emulator.close());
  return emulator;
}

export function connection(instrument, role, port) {
  return instrument.connections.find((each) => each.role === role && each.port === port);
}

/** A fault whose held reply is let go once the client has given up on it. */
export function heldFault(fault) {
  let release;
  const heldUntil = new Promise((resolve) => (release = resolve));
  return { fault: { ...fault, heldUntil, delayMs: 0 }, release };
}

export const brokenBench = { name: 'BenchError', device: 'lab' };
