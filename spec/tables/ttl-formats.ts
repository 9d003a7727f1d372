// Appendix C (pp. 313-325). Pins are numbered as in Table 87: P[n] is n, and OSD_IN[n] is 36 + n.

export const OSD_IN_0 = 36;

/** A channel (A is R or Cr, B is G or Y, C is B or Cb) of the first or second pixel of a pair. */
export type Sample = `${'A' | 'B' | 'C'}${1 | 2}`;
/** What is on the pins at one clock edge: each sample's most significant pin. */
export type Word = Partial<Record<Sample, number>>;

export interface TtlFormat {
  code: number;
  name: string;
  bits: number;
  /** The words that carry two pixels. */
  words: readonly Word[];
  /** Two words a clock. */
  isDdr?: boolean;
}

const threeBuses = (a: number, b: number, c: number): Word[] => [
  { A1: a, B1: b, C1: c },
  { A2: a, B2: b, C2: c },
];
const twoBuses = (luma: number, chroma: number): Word[] => [
  { C1: chroma, B1: luma },
  { A1: chroma, B2: luma },
];
const ONE_BUS: Word[] = [{ C1: 23 }, { B1: 23 }, { A1: 23 }, { B2: 23 }];
const DDR: Word[] = [{ B1: 23 }, { C1: 23 }, { B2: 23 }, { A1: 23 }];
const PAIRS_422: Word[] = [{ B1: 47, C1: 35, B2: 23, A1: 11 }];

/** Tables 87 and 88 on the main pins, by the code of `vid_format_sel`. On OSD_IN, what fits is 36 pins higher. */
export const TTL_INPUT_FORMATS: readonly TtlFormat[] = [
  { code: 0x00, name: '8-bit SDR 4:2:2', bits: 8, words: ONE_BUS },
  { code: 0x01, name: '10-bit SDR 4:2:2', bits: 10, words: ONE_BUS },
  { code: 0x02, name: '12-bit SDR 4:2:2', bits: 12, words: ONE_BUS },
  { code: 0x03, name: '16-bit SDR 4:2:2', bits: 8, words: twoBuses(23, 11) },
  { code: 0x04, name: '20-bit SDR 4:2:2', bits: 10, words: twoBuses(23, 11) },
  { code: 0x05, name: '24-bit SDR 4:2:2', bits: 12, words: twoBuses(23, 11) },
  { code: 0x06, name: '24-bit SDR 4:4:4', bits: 8, words: threeBuses(35, 23, 11) },
  { code: 0x07, name: '30-bit SDR 4:4:4', bits: 10, words: threeBuses(35, 23, 11) },
  { code: 0x08, name: '36-bit SDR 4:4:4', bits: 12, words: threeBuses(35, 23, 11) },
  { code: 0x09, name: '8-bit DDR 4:2:2', bits: 8, words: DDR, isDdr: true },
  { code: 0x0a, name: '10-bit DDR 4:2:2', bits: 10, words: DDR, isDdr: true },
  { code: 0x0b, name: '12-bit DDR 4:2:2', bits: 12, words: DDR, isDdr: true },
  { code: 0x0c, name: '24-bit SDR 4:4:4 on 24 pins', bits: 8, words: threeBuses(23, 15, 7) },
  { code: 0x0d, name: '8-bit x2 SDR 4:4:4', bits: 8, words: [{ B1: 47, C1: 39, A1: 31, B2: 23, C2: 15, A2: 7 }] },
  { code: 0x0e, name: '8-bit x2 SDR 4:2:2', bits: 8, words: PAIRS_422 },
  { code: 0x0f, name: '10-bit x2 SDR 4:2:2', bits: 10, words: PAIRS_422 },
  { code: 0x10, name: '12-bit x2 SDR 4:2:2', bits: 12, words: PAIRS_422 },
  { code: 0x11, name: '30-bit SDR 4:4:4 on 30 pins', bits: 10, words: threeBuses(29, 19, 9) },
  { code: 0x12, name: '21-bit SDR 4:4:4', bits: 7, words: threeBuses(23, 15, 7) },
  { code: 0x13, name: '30-bit SDR 4:4:4 from OSD_IN[23]', bits: 10, words: threeBuses(59, 49, 39) },
];

/** Tables 90 and 91, by the code of `ttl_op_format`. */
export const TTL_OUTPUT_FORMATS: readonly TtlFormat[] = [
  { code: 3, name: '16-bit SDR 4:2:2', bits: 8, words: twoBuses(59, 47) },
  { code: 4, name: '20-bit SDR 4:2:2', bits: 10, words: twoBuses(59, 47) },
  { code: 5, name: '24-bit SDR 4:2:2', bits: 12, words: twoBuses(59, 47) },
  { code: 6, name: '24-bit SDR 4:4:4', bits: 8, words: threeBuses(59, 51, 43) },
  { code: 7, name: '30-bit SDR 4:4:4', bits: 10, words: threeBuses(59, 49, 39) },
  { code: 8, name: '36-bit SDR 4:4:4', bits: 12, words: threeBuses(59, 47, 35) },
];

export function ttlInputFormat(code: number): TtlFormat {
  const found = TTL_INPUT_FORMATS.find((entry) => entry.code === code);
  if (!found) throw new RangeError(`there is no TTL input format ${code}`);
  return found;
}
