import type { CscMatrix } from './csc-matrix.js';
import type { ColourSpace, Conversion } from './spaces.js';

// Works by matrix algebra and shares nothing with spaces.ts, so that each can check the other.

/** Three rows of three gains and an offset. */
type Affine = readonly (readonly number[])[];

const RED_AND_BLUE_IN_LUMA: Record<string, readonly [number, number]> = {
  bt601: [0.299, 0.114],
  bt709: [0.2126, 0.0722],
};

const cell = (matrix: Affine, row: number, column: number): number => matrix[row]?.[column] ?? 0;
const affine = (at: (row: number, column: number) => number): Affine =>
  [0, 1, 2].map((row) => [0, 1, 2, 3].map((column) => at(row, column)));
const sumOfThree = (term: (index: number) => number): number => term(0) + term(1) + term(2);

/** From R'G'B' between 0 and 1 to 12-bit codes on channels A, B and C. */
function encoder(space: ColourSpace): Affine {
  const [family = '', range] = space.split('-');
  const [foot, luma, chroma] = range === 'full' ? [0, 4080, 4080] : [256, 3504, 3584];
  const weights = RED_AND_BLUE_IN_LUMA[family];
  if (!weights) return affine((row, column) => (column === 3 ? foot : row === column ? luma : 0));
  const y = [weights[0], 1 - weights[0] - weights[1], weights[1]];
  const difference = (primary: number, share: number): number[] =>
    y.map((weight, index) => (chroma * (Number(index === primary) - weight)) / (2 - 2 * share));
  return [
    [...difference(0, weights[0]), 2048],
    [...y.map((weight) => weight * luma), foot],
    [...difference(2, weights[1]), 2048],
  ];
}

function invert(matrix: Affine): Affine {
  const wrapped = (row: number, column: number): number => cell(matrix, row % 3, column % 3);
  const cofactor = (row: number, column: number): number =>
    wrapped(row + 1, column + 1) * wrapped(row + 2, column + 2) -
    wrapped(row + 1, column + 2) * wrapped(row + 2, column + 1);
  const determinant = sumOfThree((column) => cell(matrix, 0, column) * cofactor(0, column));
  const gain = (row: number, column: number): number => cofactor(column, row) / determinant;
  return affine((row, column) =>
    column < 3 ? gain(row, column) : -sumOfThree((index) => gain(row, index) * cell(matrix, index, 3)),
  );
}

/** The coefficients for any conversion, in the finest mode that holds them (§2.2.12.1, pp. 84-85). */
export function cscMatrixFor({ from, to }: Conversion): CscMatrix {
  const [decode, encode] = [invert(encoder(from)), encoder(to)];
  const exact = affine((row, column) => {
    const product = sumOfThree((index) => cell(encode, row, index) * cell(decode, index, column));
    return column < 3 ? product * 4096 : product + cell(encode, row, 3);
  }).flat();
  // Adding 0 turns -0 into 0.
  const inMode = (mode: number): CscMatrix => ({
    mode,
    coefficients: exact.map((value) => Math.round(value / 2 ** mode) + 0),
  });
  const fits = ({ coefficients }: CscMatrix): boolean => coefficients.every((value) => value >= -4096 && value <= 4095);
  return [0, 1].map(inMode).find(fits) ?? inMode(2);
}
