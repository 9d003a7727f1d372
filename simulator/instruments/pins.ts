import type { Instrument } from '../../instruments/instrument.js';
import type { Pins } from '../../instruments/roles/index.js';
import { fieldRateHz } from '../../spec/formats/index.js';
import type { Board } from '../board.js';
import { SFL_HZ } from '../chip/encoder/side-wires.js';
import { OUTPUT_PINS, PIN_PATTERN } from '../chip/inputs/pin-wires.js';
import { simulatedInstrument } from './simulated-instrument.js';

const TRIGGER_TIMEOUT_MS = 200;
const FIELDS_A_CAPTURE = 3;

export function simulatedPins(board: Board): Instrument {
  const stopPatterns = (): void => Object.values(PIN_PATTERN).forEach((port) => board.apply(port, null));
  const release = (): void => {
    stopPatterns();
    board.apply(SFL_HZ, null);
  };
  const methods: Pins = {
    drive: async (pattern) => {
      const { port, timing, syncs } = pattern;
      const startSeconds = board.seconds - board.chance(0, 1) / fieldRateHz(timing);
      stopPatterns();
      board.apply(PIN_PATTERN[port], {
        timing,
        syncs,
        startSeconds,
        levels: (x, y, _frame, edge) => pattern.at(x, y, edge),
      });
    },
    sendSfl: async (subcarrierHz) => board.apply(SFL_HZ, subcarrierHz),
    release: async () => release(),
    sample: async (points) => {
      const timing = board.wires.read(OUTPUT_PINS)?.timing;
      await board.clock.sleep(timing ? (FIELDS_A_CAPTURE * 1000) / fieldRateHz(timing) : TRIGGER_TIMEOUT_MS);
      const pins = board.wires.read(OUTPUT_PINS);
      return pins && points.map(({ x, y }) => pins.at(x, y));
    },
  };
  return simulatedInstrument('pattern generator', [{ role: 'pins', port: 'ttlBus', methods }], release);
}
