import type { ErratumId } from '../errata/index.js';
import { mapNameAt, TX2_OFFSET, type MapName, type Tx } from './maps.js';

interface Layout {
  readonly address: number;
  readonly length: number;
  readonly access: 'rw' | 'ro';
  readonly page: number;
  /** Where the three header bytes are, if they are kept apart from the payload. */
  readonly header?: number;
  /** The bits that exist, by offset, for the bytes that have fewer than eight. */
  readonly masks?: Readonly<Record<number, number>>;
  readonly assumed?: string;
  readonly errata?: readonly ErratumId[];
}

/** PB0 onward. The header starts with the slot's `*_packet_id`. */
function received(address: number, length: number, header: number, page: number): Layout {
  return { address, length, access: 'ro', page, header };
}

/** HB0 to HB2, then PB0 to PB27. */
function packet(address: number, page: number): Layout {
  return { address, length: 31, access: 'rw', page };
}

/** The outputs for inputs 24, 32, 48, 64, 80, 96, 128, 160, 192 and 224. */
function gammaCurve(address: number, page: number): Layout {
  return { address, length: 10, access: 'rw', page };
}

const CHIP_LAYOUTS = {
  rx_avi_infoframe: received(0xe300, 28, 0xe3e0, 195),
  rx_audio_infoframe: received(0xe31c, 14, 0xe3e3, 201),
  rx_spd_infoframe: received(0xe32a, 28, 0xe3e6, 196),
  rx_mpeg_infoframe: received(0xe346, 14, 0xe3e9, 197),
  rx_vs_infoframe: received(0xe354, 28, 0xe3ec, 197),
  rx_acp_packet: received(0xe370, 28, 0xe3ef, 202),
  rx_isrc1_packet: { ...received(0xe38c, 28, 0xe3f2, 198), errata: ['tables-lack-map-byte'] },
  rx_isrc2_packet: received(0xe3a8, 28, 0xe3f5, 199),
  rx_gamut_packet: received(0xe3c4, 28, 0xe3f8, 200),
  hd_gamma_a: gammaCurve(0xe444, 271),
  hd_gamma_b: gammaCurve(0xe44e, 272),
  sd_gamma_a: { ...gammaCurve(0xe4a6, 272), errata: ['tables-lack-map-byte'] },
  sd_gamma_b: { ...gammaCurve(0xe4b0, 272), errata: ['tables-lack-map-byte'] },
} satisfies Record<string, Layout>;

/** At Tx1's addresses. */
const TX_LAYOUTS = {
  // Version, length, checksum, then the data bytes: the chip supplies the type.
  avi_infoframe: { address: 0xec52, length: 30, access: 'rw', page: 215, masks: { 0: 7, 1: 0x1f, 6: 0x80, 7: 0xf0 } },
  audio_infoframe: { address: 0xec70, length: 13, access: 'rw', page: 237, masks: { 0: 7, 1: 0x1f } },
  edid: { address: 0xee00, length: 256, access: 'ro', page: 240 },
  // A repeater's KSVs, 13 at a time, overwrite the start of the EDID (Table 68).
  ksv_list: { address: 0xee00, length: 65, access: 'ro', page: 243 },
  spd_packet: packet(0xf200, 206),
  mpeg_packet: packet(0xf220, 216),
  acp_packet: { ...packet(0xf240, 237), errata: ['tables-lack-map-byte'] },
  isrc1_packet: packet(0xf260, 238),
  isrc2_packet: packet(0xf280, 239),
  gamut_packet: { ...packet(0xf2a0, 217), errata: ['packet-table-addresses'] },
  spare1_packet: { ...packet(0xf2c0, 208), errata: ['packet-table-addresses'] },
  spare2_packet: { ...packet(0xf2e0, 208), errata: ['packet-table-addresses'] },
  spare3_packet: packet(0xf3c0, 209),
  spare4_packet: packet(0xf3e0, 210),
} satisfies Record<string, Layout>;

export type TxMemoryName = keyof typeof TX_LAYOUTS;
export type MemoryName = keyof typeof CHIP_LAYOUTS | `${Tx}.${TxMemoryName}`;

/** A run of registers that the manual treats as an array of bytes. */
export interface Memory extends Layout {
  readonly key: MemoryName;
  readonly map: MapName;
}

function memoriesOf(layouts: Record<string, Layout>, prefix = '', offset = 0): Memory[] {
  return Object.entries(layouts).map(([name, layout]) => {
    const address = layout.address + offset;
    return { ...layout, key: (prefix + name) as MemoryName, map: mapNameAt(address), address };
  });
}

export const MEMORIES: readonly Memory[] = [
  ...memoriesOf(CHIP_LAYOUTS),
  ...memoriesOf(TX_LAYOUTS, 'tx1.'),
  ...memoriesOf(TX_LAYOUTS, 'tx2.', TX2_OFFSET),
];
