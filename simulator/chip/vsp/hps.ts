import { halved } from '../../../spec/tables/vsp-formats.js';
import { mapPixel } from '../../../spec/video.js';
import type { Board } from '../../board.js';
import type { VideoSignal } from '../../signals.js';
import { OUTPUT_OF } from '../core-wires.js';
import { FAULT } from './faults.js';
import { nearest, planeOf, toCode } from './plane.js';

const SOURCES = [OUTPUT_OF.primary, OUTPUT_OF.secondary, OUTPUT_OF.rx, OUTPUT_OF.blend1];

/** By `hps_filt_mode`. The manual gives no taps, only that mode 0 has the wider pass band. */
const FILTERS = [
  [1 / 4, 2 / 4, 1 / 4],
  [1 / 16, 4 / 16, 6 / 16, 4 / 16, 1 / 16],
];

/** The horizontal pre-scaler (§3.5, pp. 160-162). */
export function preScaled(board: Board): VideoSignal | null {
  const { registers } = board;
  const source = SOURCES[registers.get('hps_inp_sel')];
  const input = source && !registers.isSet('hps_power_down') ? board.wires.read(source) : null;
  const taps = registers.isSet('hps_filt_bypass') ? [1] : FILTERS[registers.get('hps_filt_mode')];
  if (!input || !taps) return null;
  const plane = planeOf(input);
  const filtered: VideoSignal['pixel'] = (x, y, frame) => {
    const pixels = taps.map((_, tap) => nearest(plane, x + tap - (taps.length >> 1), y, frame));
    return mapPixel([0, 0, 0], (_, channel) =>
      toCode(pixels.reduce((sum, pixel, tap) => sum + pixel[channel] * (taps[tap] ?? 0), 0)),
    );
  };
  if (registers.isSet('hps_bypass_downsample')) return { ...input, pixel: filtered };
  const phase = Number(registers.isSet('hps_phase_sel_downsample') !== board.has(FAULT.hpsPhase));
  return { ...input, timing: halved(input.timing), pixel: (x, y, frame) => filtered(2 * x + phase, y, frame) };
}
