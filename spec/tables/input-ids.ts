import type { FormatName } from '../formats/index.js';

// The codes of video_in_id, exosd_in_id and rx_in_id (§2.2.4, pp. 63-64), by the format as it is on the wire.

export type InputIds = readonly (readonly [code: number, format: FormatName])[];

// prettier-ignore
export const VIDEO_IN_IDS: InputIds = [
  [0x01, '640x480p60'], [0x03, '480p59.94'], [0x04, '720p60'], [0x05, '1080i60'], [0x07, '480i59.94'],
  [0x09, '240p59.94'], [0x0b, '2880x480i59.94'], [0x0d, '2880x240p59.94'], [0x0f, '1440x480p59.94'], [0x10, '1080p60'],
  [0x12, '576p50'], [0x13, '720p50'], [0x14, '1080i50'], [0x16, '576i50'], [0x18, '288p50'], [0x1a, '2880x576i50'],
  [0x1c, '2880x288p50'], [0x1e, '1440x576p50'], [0x1f, '1080p50'], [0x20, '1080p24'], [0x21, '1080p25'],
  [0x22, '1080p30'], [0x24, '2880x480p59.94'], [0x26, '2880x576p50'], [0x80, '640x350p85'], [0x81, '640x400p85'],
  [0x82, '720x400p85'], [0x83, '640x480p60'], [0x84, '640x480p72'], [0x85, '640x480p75'], [0x86, '640x480p85'],
  [0x87, '800x600p56'], [0x88, '800x600p60'], [0x89, '800x600p72'], [0x8a, '800x600p75'], [0x8b, '800x600p85'],
  [0x8d, '1024x768p60'], [0x8e, '1024x768p70'], [0x8f, '1024x768p75'], [0x90, '1024x768p85'],
];

// prettier-ignore
export const RX_IN_IDS: InputIds = [
  [0x06, '480i59.94'], [0x07, '480i59.94'], [0x08, '240p59.94'], [0x09, '240p59.94'],
  [0x15, '576i50'], [0x16, '576i50'], [0x17, '288p50'], [0x18, '288p50'],
];

// prettier-ignore
export const EXOSD_IN_IDS: InputIds = [
  [0x01, '640x480p60'], [0x02, '480p59.94'], [0x03, '480p59.94'], [0x04, '720p60'], [0x05, '1080i60'], [0x10, '1080p60'],
  [0x11, '576p50'], [0x12, '576p50'], [0x13, '720p50'], [0x14, '1080i50'], [0x1f, '1080p50'], ...RX_IN_IDS,
];

/** On both TTL channels: these formats with each of 720 pixels sent once, as in BT.656. */
// prettier-ignore
export const UNREPEATED_IDS: InputIds = [[0xfc, '288p50'], [0xfd, '240p59.94'], [0xfe, '480i59.94'], [0xff, '576i50']];
