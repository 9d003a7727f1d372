import { CONVERTER_FIELDS, type Converter } from '../../../spec/colour/csc-matrix.js';
import { MAX_CODE, type Pixel } from '../../../spec/video.js';
import type { Board } from '../../board.js';
import { INPUT_FAULT } from '../../faults/inputs.js';
import { mapPixels, type VideoSignal } from '../../signals.js';

export const toCode = (value: number): number => Math.min(MAX_CODE, Math.max(0, Math.round(value)));

/** Equations 4 to 18 for the coefficients now in the registers. Rounding to the nearest code is assumed. */
function arithmetic(board: Board, converter: Converter): (pixel: Pixel) => Pixel {
  const { registers } = board;
  const fields = CONVERTER_FIELDS[converter];
  const unsigned = board.fault(INPUT_FAULT.cscSign);
  const values = fields.coefficients.map((name, at) =>
    at === unsigned ? registers.get(name) : registers.getSigned(name),
  );
  const scale = 1 << Math.min(registers.get(fields.mode), 2);
  const offsetScale = board.has(INPUT_FAULT.cscOffset) ? 1 : scale;
  const step = 4096 * 2 ** (board.fault(INPUT_FAULT.cscRounding) ?? -12);
  const limit = board.has(INPUT_FAULT.cscWraps) ? (value: number) => Math.round(value) & MAX_CODE : toCode;

  const product = (code: number, at: number): number => Math.floor((code * (values[at] ?? 0)) / step) * step;
  const row = ([a, b, c]: Pixel, first: number): number => {
    const sum = product(a, first) + product(b, first + 1) + product(c, first + 2);
    return limit((sum / 4096) * scale + (values[first + 3] ?? 0) * offsetScale);
  };
  return (pixel) => [row(pixel, 0), row(pixel, 4), row(pixel, 8)];
}

/** The video after one of the six converters (§2.2.12, p. 83); the same video if it is disabled. */
export function throughCsc<Signal extends VideoSignal>(board: Board, converter: Converter, video: Signal): Signal {
  if (!board.registers.isSet(CONVERTER_FIELDS[converter].enable)) return video;
  return mapPixels(video, arithmetic(board, converter));
}
