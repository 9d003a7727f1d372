/** `i2s_sf` and `spdif_sf` (pp. 223, 228), which are bits 24-27 of the IEC 60958 channel status. */
export const SAMPLING_FREQUENCY_CODES: ReadonlyMap<number, number> = new Map([
  [44_100, 0b0000],
  [48_000, 0b0010],
  [32_000, 0b0011],
  [88_200, 0b1000],
  [96_000, 0b1010],
  [176_400, 0b1100],
  [192_000, 0b1110],
]);

/** `word_length` (p. 233): bits a sample, and the code. 20 bits has two. */
export const WORD_LENGTH_CODES = [
  [16, 0b0010],
  [17, 0b1100],
  [18, 0b0100],
  [19, 0b1000],
  [20, 0b1010],
  [20, 0b0011],
  [21, 0b1101],
  [22, 0b0101],
  [23, 0b1001],
  [24, 0b1011],
] as const;

/** In the order of `i2s_format`'s codes (p. 219). */
export const I2S_FORMATS = ['standard', 'right-justified', 'left-justified', 'aes3'] as const;
export type I2sFormat = (typeof I2S_FORMATS)[number];

/** The subpacket sources in channel order (pp. 223-225). */
export const SUBPACKET_SOURCES = [
  'subpkt0_l_src',
  'subpkt0_r_src',
  'subpkt1_l_src',
  'subpkt1_r_src',
  'subpkt2_l_src',
  'subpkt2_r_src',
  'subpkt3_l_src',
  'subpkt3_r_src',
] as const;
