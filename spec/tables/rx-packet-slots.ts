import type { FieldName, MemoryName } from '../registers/index.js';

interface RxSlot {
  memory: MemoryName;
  /** The packet type that the slot collects. */
  id: FieldName;
  /** Header bytes 1 and 2. */
  header: readonly [FieldName, FieldName];
}

/** The nine places where the Serial Video Rx keeps a packet, by the type that each is named for (§5.11, pp. 201-202). */
export const RX_SLOTS = {
  avi: { memory: 'rx_avi_infoframe', id: 'avi_packet_id', header: ['avi_inf_ver', 'avi_inf_len'] },
  audio: { memory: 'rx_audio_infoframe', id: 'aud_packet_id', header: ['aud_inf_vers', 'aud_inf_len'] },
  spd: { memory: 'rx_spd_infoframe', id: 'spd_packet_id', header: ['spd_inf_ver', 'spd_inf_len'] },
  mpeg: { memory: 'rx_mpeg_infoframe', id: 'ms_packet_id', header: ['ms_inf_vers', 'ms_inf_len'] },
  vendor: { memory: 'rx_vs_infoframe', id: 'vs_packet_id', header: ['vs_inf_vers', 'vs_inf_len'] },
  acp: { memory: 'rx_acp_packet', id: 'acp_packet_id', header: ['acp_header1', 'acp_header2'] },
  isrc1: { memory: 'rx_isrc1_packet', id: 'isrc1_packet_id', header: ['isrc1_header1', 'isrc1_header2'] },
  isrc2: { memory: 'rx_isrc2_packet', id: 'isrc2_packet_id', header: ['isrc2_header1', 'isrc2_header2'] },
  gamut: { memory: 'rx_gamut_packet', id: 'gamut_packet_id', header: ['gamut_header1', 'gamut_header2'] },
} as const satisfies Record<string, RxSlot>;

export type RxSlotName = keyof typeof RX_SLOTS;
export const RX_SLOT_NAMES = Object.keys(RX_SLOTS) as RxSlotName[];
