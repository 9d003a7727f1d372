import type { Tx } from '../../../spec/registers/index.js';
import type { Board } from '../../board.js';
import { AUDIO_IN, type AudioLine, type AudioPins } from './audio-wires.js';
import { AUDIO_FAULT } from './faults.js';

/** Assumed: the text of Table 56 does not show which pin has the second SPDIF stream. */
const SECOND_SPDIF_PIN = 1;

/** Table 56 (p. 218). Which master clock goes where in the dual modes is lost too, so both keep MCLK. */
function shareOf(tx: Tx, mode: number, lines: AudioPins['lines']): AudioPins['lines'] {
  if (mode === 0) return lines;
  if (mode === (tx === 'tx1' ? 1 : 2)) return [undefined, ...lines.slice(1)];
  return [lines[mode === 3 && tx === 'tx2' ? SECOND_SPDIF_PIN : 0]];
}

/** The audio pins as one transmitter sees them, behind their input enables (§2.2.2.4) and `aud_input_mode`. */
export function pinsOf(board: Board, tx: Tx): AudioPins {
  const { registers } = board;
  const { lines, sclkHz, mclkHz, dsdClkHz } = board.wires.read(AUDIO_IN);
  // Assumed: bit n enables AUD_IN[n].
  const enables = registers.get('audio_pins_ie');
  const enabled = Array.from(lines, (line, pin): AudioLine | undefined =>
    (enables >> pin) & 1 && pin !== board.fault(AUDIO_FAULT.pinOpen) ? line : undefined,
  );
  return {
    lines: shareOf(tx, registers.get('aud_input_mode'), enabled),
    sclkHz: registers.isSet('sclk_ie') ? sclkHz : undefined,
    mclkHz: registers.isSet('mclk_ie') && !board.has(AUDIO_FAULT.mclkOpen) ? mclkHz : undefined,
    dsdClkHz: registers.isSet('dsd_clk_ie') ? dsdClkHz : undefined,
  };
}
