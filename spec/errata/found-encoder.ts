import type { Finding } from './finding.js';

/** Further errata about the encoder. */
export const FOUND_ENCODER = [
  {
    id: 'ssaf-gain-steps',
    kind: 'conflict',
    where: '§7.4.7.1, peak',
    pages: [258, 259],
    printed: '13 responses from -4 dB to +4 dB; codes 0000, 0100 and 1000 for -4, 0 and +4 dB',
    finding: 'Codes 0 to 8 are nine responses. Thirteen would put 0 dB at code 6 and +4 dB at code 12.',
    resolution: 'Only the direction is judged: code 0 cuts, code 8 lifts, and each code gives more than the last.',
  },
  {
    id: 'hd-double-buffer-values',
    kind: 'wrong',
    where: '§7.4.15.1, db_en_hdtv',
    pages: [267],
    printed: '0: Cb after the falling edge of HSYNC; 1: Cr after it',
    finding: "The value table is another field's. The prose makes the bit the enable of ED/HD double buffering.",
    resolution: '1 is taken to enable it, as with db_en.',
  },
  {
    id: 'sd-filter-ripple-band',
    kind: 'wrong',
    where: 'Table 72, note 1',
    pages: [257, 258],
    printed: 'Ripple of 0.04 to 0.16 dB, over a pass band that ends at the -3 dB point',
    finding: 'A band that ends at -3 dB departs from 0 dB by 3 dB, so the ripple is of some narrower band.',
    resolution: 'The -3 dB frequencies are judged, and the ripple is not.',
  },
  {
    id: 'encoder-dac-width',
    kind: 'conflict',
    where: '§7.1, Figures 110 and 111',
    pages: [250, 251],
    printed: '12-bit DACs in the prose; 14-bit DACs in the figures',
    finding: 'The two disagree. No test depends on either.',
  },
  {
    id: 'vbi-packet-contents',
    kind: 'missing',
    where: 'Table 9',
    pages: [75],
    printed: 'VBI_DATA_STD[3:0], VBI_WORD_1 and VBI_WORD_2, with nibble mode only',
    finding: 'The codes of the standards, the meaning of the VBI words, the parity and byte mode are not given.',
    resolution:
      'Words, parity and checksum follow the ADV7180 data sheet. Code 4 for WSS and CGMS and code 7 for captions are assumed.',
  },
] as const satisfies readonly Finding[];
