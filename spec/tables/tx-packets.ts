import type { TxFieldName } from '../registers/index.js';

/** The packet memories that are sent as written, each with its enable bit (§6.5, §6.6, §6.10.6-7, §6.11.7-8). */
export const PACKET_SLOTS = {
  spd: 'spd_pkt_en',
  mpeg: 'mpeg_pkt_en',
  acp: 'acp_pkt_en',
  isrc1: 'isrc_pkt_en',
  isrc2: 'isrc_pkt_en',
  gamut: 'gm_pkt_en',
  spare1: 'spare_pkt0_en',
  spare2: 'spare_pkt1_en',
  spare3: 'spare_pkt3_en',
  spare4: 'spare_pkt4_en',
} as const satisfies Record<string, TxFieldName>;

export type PacketSlot = keyof typeof PACKET_SLOTS;

/** Assumed, from the ADV7513: while one of these is 1, the packet keeps its old contents. */
export const UPDATE_BITS = {
  spd: 'spd_update',
  mpeg: 'mpeg_update',
  acp: 'acp_update',
  isrc1: 'isrc1_update',
  isrc2: 'isrc2_update',
  gamut: 'gmp_update',
  spare1: 'spare1_update',
  spare2: 'spare2_update',
} as const satisfies Partial<Record<PacketSlot, TxFieldName>>;
