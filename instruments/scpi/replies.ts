import { z } from 'zod';

/** SCPI's infinity; its "not a number" is just above. */
const NO_READING = 9.9e37;

export const integerReply = z
  .string()
  .regex(/^[+-]?\d{1,10}$/)
  .transform(Number);

export const realReply = z
  .string()
  .regex(/^[+-]?\d+(\.\d*)?(e[+-]?\d{1,3})?$/i)
  .transform(Number)
  .refine(isReading);

export const flagReply = z.enum(['0', '1', '+0', '+1']).transform((text) => text.endsWith('1'));

export const errorReply = z.string().regex(/^[+-]?\d+, ?"[ -~]*"$/);

export function isReading(value: number): boolean {
  return Math.abs(value) < NO_READING;
}

export function listReply<T>(items: z.ZodType<T, string[]>): z.ZodType<T, string> {
  return z
    .string()
    .transform((text) => text.split(','))
    .pipe(items);
}

/** A number as a command takes it. */
export function figure(value: number): string {
  if (!Number.isFinite(value)) throw new RangeError(`${value} cannot be sent to an instrument`);
  return value.toExponential(8).toUpperCase();
}
