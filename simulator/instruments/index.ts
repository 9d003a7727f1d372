import type { Connection, Instrument } from '../../instruments/instrument.js';
import type { Board } from '../board.js';
import { simulatedAudio } from './audio.js';
import { simulatedCounter } from './counter.js';
import { simulatedPins } from './pins.js';
import { simulatedScope } from './scope.js';
import { simulatedSink } from './sink.js';
import { simulatedSource } from './source.js';
import { simulatedSpi } from './spi.js';
import { simulatedInstrument } from './simulated-instrument.js';

/** One of every role on every port. `edid` is what the simulated displays offer. */
export function simulatedInstruments(board: Board, edid?: Uint8Array): Instrument[] {
  const power: Connection = { role: 'power', port: 'board', methods: { set: async (isOn) => board.setPower(isOn) } };
  return [
    simulatedInstrument('power switch', [power], () => board.setPower(true)),
    simulatedSource(board),
    simulatedSink(board, edid),
    simulatedScope(board),
    simulatedCounter(board),
    simulatedPins(board),
    simulatedAudio(board),
    simulatedSpi(board),
  ];
}
