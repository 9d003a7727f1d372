import { codeOf, inRange, littleEndian, nameOf } from './codes.js';
import { buildInfoFrame, PACKET_TYPE, payloadOf, type Packet } from './packet.js';

const COLOUR_SPACES = ['rgb', 'ycbcr422', 'ycbcr444', 'ycbcr420'] as const;
const SCANS = ['none', 'overscan', 'underscan'] as const;
const COLORIMETRIES = ['none', 'bt601', 'bt709', 'extended'] as const;
const PICTURE_ASPECTS = ['none', '4:3', '16:9'] as const;
const EXTENDED = ['xvycc601', 'xvycc709', 'sycc601', 'adobe-ycc601', 'adobe-rgb', 'bt2020-cycc', 'bt2020'] as const;
const RGB_RANGES = ['default', 'limited', 'full'] as const;
const SCALINGS = ['none', 'horizontal', 'vertical', 'both'] as const;
const YCC_RANGES = ['limited', 'full'] as const;
const CONTENT_TYPES = ['graphics', 'photo', 'cinema', 'game'] as const;

/** R3-R0 for an active picture that fills the coded frame. */
const SAME_AS_PICTURE = 8;

type OneOf<Names extends readonly string[]> = Names[number] | 'reserved';

/** CTA-861 §6.4. */
export interface AviInfoFrame {
  version: number;
  /** Y */
  colourSpace: OneOf<typeof COLOUR_SPACES>;
  /** A0 */
  activeFormatPresent: boolean;
  /** B: whether `leftBar` and `rightBar` hold. */
  verticalBars: boolean;
  /** B: whether `topBar` and `bottomBar` hold. */
  horizontalBars: boolean;
  /** S */
  scan: OneOf<typeof SCANS>;
  /** C */
  colorimetry: OneOf<typeof COLORIMETRIES>;
  /** M */
  pictureAspect: OneOf<typeof PICTURE_ASPECTS>;
  /** R */
  activeFormat: number;
  /** ITC */
  itContent: boolean;
  /** EC; holds only if `colorimetry` is `extended`. */
  extendedColorimetry: OneOf<typeof EXTENDED>;
  /** Q */
  rgbRange: OneOf<typeof RGB_RANGES>;
  /** SC */
  scaling: OneOf<typeof SCALINGS>;
  vic: number;
  /** YQ */
  yccRange: OneOf<typeof YCC_RANGES>;
  /** CN */
  contentType: OneOf<typeof CONTENT_TYPES>;
  /** How often each pixel is sent: PR + 1. */
  pixelRepetition: number;
  topBar: number;
  bottomBar: number;
  leftBar: number;
  rightBar: number;
}

/** Left out, the version is 2, the active format is that of the picture, and every other field is code 0. */
export function buildAvi(avi: Partial<AviInfoFrame> = {}): Packet {
  const { version = 2, activeFormat = SAME_AS_PICTURE, vic = 0, pixelRepetition = 1 } = avi;
  const bars = (['topBar', 'bottomBar', 'leftBar', 'rightBar'] as const).flatMap((bar) =>
    littleEndian(bar, avi[bar] ?? 0, 2),
  );
  return buildInfoFrame(PACKET_TYPE.avi, version, [
    (codeOf(COLOUR_SPACES, avi.colourSpace) << 5) |
      (avi.activeFormatPresent ? 0x10 : 0) |
      (avi.horizontalBars ? 0x08 : 0) |
      (avi.verticalBars ? 0x04 : 0) |
      codeOf(SCANS, avi.scan),
    (codeOf(COLORIMETRIES, avi.colorimetry) << 6) |
      (codeOf(PICTURE_ASPECTS, avi.pictureAspect) << 4) |
      inRange('activeFormat', activeFormat, 0, 15),
    (avi.itContent ? 0x80 : 0) |
      (codeOf(EXTENDED, avi.extendedColorimetry) << 4) |
      (codeOf(RGB_RANGES, avi.rgbRange) << 2) |
      codeOf(SCALINGS, avi.scaling),
    inRange('vic', vic, 0, version < 3 ? 127 : 255),
    (codeOf(YCC_RANGES, avi.yccRange) << 6) |
      (codeOf(CONTENT_TYPES, avi.contentType) << 4) |
      (inRange('pixelRepetition', pixelRepetition, 1, 10) - 1),
    ...bars,
  ]);
}

/** Y2 and VIC7, which version 2 reserves, are read too, so that a stray bit there shows. */
export function decodeAvi(packet: Packet): AviInfoFrame {
  const pb = payloadOf(packet);
  const word = (index: number): number => pb(index) | (pb(index + 1) << 8);
  return {
    version: packet.header[1] ?? 0,
    colourSpace: nameOf(COLOUR_SPACES, pb(1) >> 5),
    activeFormatPresent: (pb(1) & 0x10) !== 0,
    horizontalBars: (pb(1) & 0x08) !== 0,
    verticalBars: (pb(1) & 0x04) !== 0,
    scan: nameOf(SCANS, pb(1) & 3),
    colorimetry: nameOf(COLORIMETRIES, pb(2) >> 6),
    pictureAspect: nameOf(PICTURE_ASPECTS, (pb(2) >> 4) & 3),
    activeFormat: pb(2) & 15,
    itContent: (pb(3) & 0x80) !== 0,
    extendedColorimetry: nameOf(EXTENDED, (pb(3) >> 4) & 7),
    rgbRange: nameOf(RGB_RANGES, (pb(3) >> 2) & 3),
    scaling: nameOf(SCALINGS, pb(3) & 3),
    vic: pb(4),
    yccRange: nameOf(YCC_RANGES, pb(5) >> 6),
    contentType: nameOf(CONTENT_TYPES, (pb(5) >> 4) & 3),
    pixelRepetition: (pb(5) & 15) + 1,
    topBar: word(6),
    bottomBar: word(8),
    leftBar: word(10),
    rightBar: word(12),
  };
}
