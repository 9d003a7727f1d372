import type { FormatName } from '../formats/index.js';

export interface TimingExample {
  name: string;
  /** The raster that the bytes describe. */
  raster: FormatName;
  /** From `dp_decount` to `dp_vbackporch`. */
  bytes: readonly number[];
  /** Of both syncs. */
  polarity: 0 | 1;
}

function example(name: string, raster: FormatName, words: string, polarity: 0 | 1): TimingExample {
  return { name, raster, bytes: (words.match(/\w\w/g) ?? []).map((byte) => parseInt(byte, 16)), polarity };
}

/** Table 26, p. 133, as printed. */
export const PVSP_TIMING_EXAMPLES = {
  address: 0xe856,
  rows: [
    example('576p', '576p50', '02D0 000C 0040 0044 0240 0005 0005 0027', 0),
    example('720p50', '720p50', '0500 01B8 0028 00DC 02D0 0005 0005 0014', 1),
    example('1080p50', '1080p50', '0780 0210 002C 0094 0438 0004 0005 0024', 1),
    example('vga', '640x480p60', '0280 0010 0060 0030 01E0 000A 0002 0021', 0),
    example('480p', '480p59.94', '02D0 0010 003E 003C 01E0 0009 0006 001E', 0),
    example('720p60', '720p60', '0500 006E 0028 00DC 02D0 0005 0005 0014', 1),
    example('1080p60', '1080p60', '0780 0058 002C 0094 0438 0004 0005 0024', 1),
    example('1080p24', '1080p24', '0780 027E 002C 0094 0438 0004 0005 0024', 1),
  ],
};

/** Table 31, pp. 152-153, as printed. Its interlaced rows are the progressive raster that feeds the interlacer. */
export const SVSP_TIMING_EXAMPLES = {
  address: 0xe632,
  rows: [
    example('576i', '576p50', '5A00 0300 1000 1100 4800 0140 0140 09C0', 0),
    example('576p', '576p50', '5A00 0300 1000 1100 4800 0140 0140 09C0', 0),
    example('720p50', '720p50', 'A000 6E00 0A00 3700 5A00 0140 0140 0500', 1),
    example('1080i50', '1080p50', 'F000 8400 0B00 2500 8700 0100 0140 0900', 1),
    example('1080p50', '1080p50', 'F000 8400 0B00 2500 8700 0100 0140 0900', 1),
    example('vga', '640x480p60', '5000 0400 1800 0C00 3C00 0280 0080 0840', 0),
    example('480i', '480p59.94', '5A00 0400 0F80 0F00 3C00 0240 0180 0780', 0),
    example('480p', '480p59.94', '5A00 0400 0F80 0F00 3C00 0240 0180 0780', 0),
    example('720p60', '720p60', 'A000 1B80 0A00 3700 5A00 0140 0140 0500', 1),
    example('1080i60', '1080p60', 'F000 1600 0B00 2500 8700 0100 0140 0900', 1),
    example('1080p60', '1080p60', 'F000 1600 0B00 2500 8700 0100 0140 0900', 1),
    example('1080p24', '1080p24', 'F000 9F80 0B00 2500 8700 0100 0140 0900', 1),
  ],
};
