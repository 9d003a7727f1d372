import type { Finding } from './finding.js';

/** Statements that are right but easily misread. */
export const MISREADINGS = [
  {
    id: 'i2c-addresses-are-8-bit',
    kind: 'misread',
    where: '§1.3, Table 2',
    pages: [22],
    printed: 'I2C addresses 0x1A and 0x18',
    finding: 'These include the read/write bit. As 7-bit addresses, which Linux takes, they are 0x0D and 0x0C.',
  },
  {
    id: 'tx-fields-printed-once',
    kind: 'misread',
    where: 'Chapter 6',
    pages: [203],
    printed: "Fields at Tx2's addresses (0xF4xx), tables at Tx1's (0xECxx)",
    finding: 'Both transmitters have all of them.',
    resolution: 'The map lists each as tx1.NAME and tx2.NAME.',
  },
  {
    id: 'osd-enable-is-spi',
    kind: 'misread',
    where: 'reg_osd_enable',
    pages: [173],
    printed: 'Address 0xEE00',
    finding: "That is an address in the OSD core, on SPI. Over I2C, 0xEE00 is the first byte of Tx1's EDID.",
    resolution: 'The field is not in the I2C map.',
  },
  {
    id: 'tables-lack-map-byte',
    kind: 'misread',
    where: 'Tables 39, 65 and 79',
    pages: [198, 237, 272],
    printed: 'Addresses of one byte',
    finding: "The high byte is the map's: 0xE3, 0xF2 and 0xE4 in turn.",
    resolution: 'The map adds it.',
  },
  {
    id: 'csc-coefficient-addresses-unlisted',
    kind: 'misread',
    where: '§2.2.12',
    pages: [84, 87, 90, 96],
    printed: "Coefficient addresses for the TTL output's converter only",
    finding:
      "The input and transmitter converters' coefficients start in the register of their mode bits, in the same layout.",
    resolution: 'The map has them there, marked as assumed.',
  },
] as const satisfies readonly Finding[];
