import type { Instrument } from '../../instruments/instrument.js';
import type { Board } from '../board.js';
import { simulatedInstrument } from './simulated-instrument.js';

export function simulatedAudio(board: Board): Instrument {
  void board;
  return simulatedInstrument('audio', []);
}
