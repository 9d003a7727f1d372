import type { FieldName } from '../registers/index.js';

/** The six converters of §2.2.12 (p. 83). */
export const CONVERTERS = ['primary', 'secondary', 'rx', 'ttlOut', 'tx1', 'tx2'] as const;
export type Converter = (typeof CONVERTERS)[number];

export const COEFFICIENT_NAMES = ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'b3', 'b4', 'c1', 'c2', 'c3', 'c4'] as const;

export interface CscMatrix {
  /** The results are multiplied by 1, 2, 4 or 4. */
  mode: number;
  /** A1 to C4, from -4096 to 4095. */
  coefficients: readonly number[];
}

export interface CscFields {
  enable: FieldName;
  mode: FieldName;
  /** A1 to C4. */
  coefficients: readonly FieldName[];
}

function ioMapFields(prefix: 'vid' | 'exosd' | 'rx' | 'ttl_out'): CscFields {
  const coefficients = COEFFICIENT_NAMES.map((name) => `${prefix}_${name}` as const);
  return { enable: `${prefix}_csc_enable`, mode: `${prefix}_csc_mode`, coefficients };
}

function transmitterFields(tx: 'tx1' | 'tx2'): CscFields {
  const coefficients = COEFFICIENT_NAMES.map((name) => `${tx}.csc_${name}` as const);
  return { enable: `${tx}.csc_en`, mode: `${tx}.csc_scaling_factor`, coefficients };
}

export const CONVERTER_FIELDS: Record<Converter, CscFields> = {
  primary: ioMapFields('vid'),
  secondary: ioMapFields('exosd'),
  rx: ioMapFields('rx'),
  ttlOut: ioMapFields('ttl_out'),
  tx1: transmitterFields('tx1'),
  tx2: transmitterFields('tx2'),
};

/** From the 13 bits of two's complement that a coefficient's field holds. */
export function signedCoefficient(bits: number): number {
  return bits >= 0x1000 ? bits - 0x2000 : bits;
}

export function coefficientBits(coefficient: number): number {
  if (!Number.isInteger(coefficient) || coefficient < -4096 || coefficient > 4095) {
    throw new RangeError(`${coefficient} is not a CSC coefficient: a whole number from -4096 to 4095`);
  }
  return coefficient & 0x1fff;
}
