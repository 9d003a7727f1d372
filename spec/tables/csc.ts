import { signedCoefficient, type CscMatrix } from '../colour/csc-matrix.js';
import type { ColourSpace } from '../colour/spaces.js';
import type { ErratumId } from '../errata/index.js';

export interface CscRow extends CscMatrix {
  /** `bt709-limited-to-rgb-full`, or `identity`. */
  name: string;
  /** What the row's heading promises. The identity row suits any space. */
  from: ColourSpace;
  to: ColourSpace;
  /** Set where the printed coefficients do not do that. */
  erratum?: ErratumId;
}

// prettier-ignore
const PRINTED: readonly (readonly [ColourSpace, ColourSpace, mode: number, a1ToC4: string, ErratumId?])[] = [
  ['bt709-limited', 'rgb-limited',   1, '0C53 0800 0000 19D6 1C56 0800 1E88 0291 1FFF 0800 0E85 18BE'],
  ['bt709-limited', 'rgb-full',      2, '0734 04AD 0000 1C1B 1DDC 04AD 1F24 0135 0000 04AD 087C 1B77'],
  ['bt709-limited', 'bt601-limited', 1, '07DD 0000 1F6C 005B 0188 0800 00CB 1ED6 1F1D 0000 07EB 007B'],
  ['bt709-limited', 'bt601-full',    1, '08EB 0000 1F58 1FDE 01C9 0950 00EC 1F25 1EFF 0000 08FA 031F', 'csc-hdtv-limited-to-sdtv-full-offsets'],
  ['bt709-full',    'bt601-limited', 0, '0E0D 0000 0000 0100 0000 0DBC 0000 0100 0000 0000 0E0D 0100', 'csc-hdtv-full-to-sdtv-limited-matrix'],
  ['bt601-limited', 'rgb-limited',   1, '0AF8 0800 0000 1A84 1A6A 0800 1D50 0423 1FFC 0800 0DDE 1913'],
  ['bt601-limited', 'rgb-full',      2, '0669 04AC 0000 1C81 1CBC 04AD 1E6E 0220 1FFE 04AD 081A 1BA9'],
  ['bt601-limited', 'bt709-limited', 1, '0833 0000 0099 1F99 1E56 0800 1F13 014B 00EA 0000 0826 1F78'],
  ['bt601-limited', 'bt601-full',    1, '091B 0000 0000 1F6E 0000 0950 0000 1F6B 0000 0000 091B 1F6E'],
  ['bt601-full',    'bt709-limited', 2, '039D 0000 0043 0F26 1F44 036F 1F97 00D2 0067 0000 0397 004D', 'csc-sdtv-full-to-hdtv-limited-offsets'],
  ['rgb-limited',   'bt709-limited', 0, '082E 1893 1F3F 0800 0367 0B71 0128 0000 1E21 19B2 082D 0800'],
  ['rgb-limited',   'bt601-limited', 0, '082E 1926 1EAC 0800 04C9 0965 01D2 0000 1D3F 1A93 082E 0800'],
  ['rgb-limited',   'rgb-full',      0, '0DBC 0000 0000 0100 0000 0DBC 0000 0100 0000 0000 0DBC 0100', 'csc-rgb-range-rows-swapped'],
  ['rgb-full',      'bt709-limited', 0, '06FF 19A6 1F5B 0800 02E9 09CB 00FD 0100 1E66 1A9B 06FF 0800'],
  ['rgb-full',      'bt601-limited', 0, '06FF 1A24 1EDD 0800 0418 080A 018F 0100 1DA5 1B5C 06FF 0800'],
  ['rgb-full',      'rgb-limited',   1, '0950 0000 0000 1F6B 0000 0950 0000 1F6B 0000 0000 0950 1F6B', 'csc-rgb-range-rows-swapped'],
  ['rgb-full',      'rgb-full',      1, '0800 0000 0000 0000 0000 0800 0000 0000 0000 0000 0800 0000'],
];

/** The 17 rows that Tables 11, 13, 15, 16 and 18 (pp. 85-98) all print. HDTV is BT.709 and SDTV is BT.601. */
export const CSC_ROWS: readonly CscRow[] = PRINTED.map(([from, to, mode, text, erratum]) => ({
  name: from === to ? 'identity' : `${from}-to-${to}`,
  from,
  to,
  mode,
  coefficients: text.split(' ').map((word) => signedCoefficient(parseInt(word, 16))),
  erratum,
}));

/**
 * The printed row that these coefficients are, if the errata condemn it. Both RGB range rows are sound for the opposite
 * conversion, and the range-only row for a change of range alone, so those three may be meant.
 */
export function condemnedCscRow({ mode, coefficients }: CscMatrix): CscRow | undefined {
  return CSC_ROWS.find(
    (row) =>
      row.erratum !== undefined &&
      Math.min(mode, 2) === row.mode &&
      row.coefficients.every((value, index) => value === coefficients[index]),
  );
}
