import { z } from 'zod';
import { integerReply, listReply, realReply } from './replies.js';

const positive = realReply.refine((value) => value > 0);

/** `:WAV:PRE?`. Keysight and Rigol print the same ten fields, but mean different things by `yOrigin`. */
export const preambleReply = listReply(
  z.tuple([
    ...([integerReply, integerReply, integerReply, integerReply] as const),
    ...([positive, realReply, realReply] as const),
    ...([positive, realReply, realReply] as const),
  ]),
).transform(([format, type, points, count, xIncrement, xOrigin, xReference, yIncrement, yOrigin, yReference]) => ({
  format,
  type,
  points,
  count,
  stepSeconds: xIncrement,
  startSeconds: xOrigin - xReference * xIncrement,
  yIncrement,
  yOrigin,
  yReference,
}));

export type Preamble = z.infer<typeof preambleReply>;

export function keysightVolts({ yIncrement, yOrigin, yReference }: Preamble, code: number): number {
  return (code - yReference) * yIncrement + yOrigin;
}

export function rigolVolts({ yIncrement, yOrigin, yReference }: Preamble, code: number): number {
  return (code - yOrigin - yReference) * yIncrement;
}
