import { NONE, type Notes, type Rows } from '../row.js';

// UG-707 calls for these fields but gives no address. Page and section are where it calls for them; addresses and
// defaults come from the origin named, and none has been confirmed on an ADV8005.

const errata = ['addresses-not-given'] as const;
const ADV7511: Notes = { assumed: 'ADV7511 (Linux driver)', errata };
const ADV7513: Notes = { assumed: 'ADV7513 Programming Guide Rev. 0', errata };
const ADV7343: Notes = { assumed: 'ADV7343 (Linux driver) and ADV7393 data sheet Rev. J', errata };
const NEIGHBOURS: Notes = { assumed: 'the layout of the neighbouring fields in UG-707', errata };
const SELF_CLEARING: Notes = { assumed: "Figures 50 and 52 give the bit; taken to clear itself as UG-707's resets do" };
const DEPTH: Notes = { assumed: "an ADV7511 script's write of 6 for 12 bits, read as HDMI's depth code", errata };

export const ASSUMED_FIELDS = {
  // Every TTL pin is off until enabled, yet P[35:32] and OSD_VS have no listed enable. These are the gaps in the list.
  pix_pins_top_ie: ['1BC8[3:0]', 'rw', 0, 47, '2.2.2.4', NEIGHBOURS],
  vs_osd_ie: ['1BD0[1]', 'rw', 0, 48, '2.2.2.4', NEIGHBOURS],
  auto_phpo_reset: ['1BFE[0]', 'sc', NONE, 99, '2.2.13', SELF_CLEARING],
  aud_inf_vers: ['E3E4', 'ro', NONE, 201, '5.11', NEIGHBOURS],
  aud_inf_len: ['E3E5', 'ro', NONE, 201, '5.11', NEIGHBOURS],
  acp_header1: ['E3F0', 'ro', NONE, 202, '5.11', NEIGHBOURS],
  acp_header2: ['E3F1', 'ro', NONE, 202, '5.11', NEIGHBOURS],
  fil_resp_ba: ['E459[3:0]', 'rw', 0, 274, '7.4.18.2', NEIGHBOURS],
  // 1 turns a DAC on. Table 80 writes 0xFC here, which fits.
  dac1_en: ['E400[4]', 'rw', 1, 276, '7.4.18.3', ADV7343],
  dac2_en: ['E400[3]', 'rw', 0, 276, '7.4.18.3', ADV7343],
  dac3_en: ['E400[2]', 'rw', 0, 276, '7.4.18.3', ADV7343],
  dac4_en: ['E400[7]', 'rw', 0, 276, '7.4.18.3', ADV7343],
  dac5_en: ['E400[6]', 'rw', 0, 276, '7.4.18.3', ADV7343],
  dac6_en: ['E400[5]', 'rw', 0, 276, '7.4.18.3', ADV7343],
  hd_black_bar_en: ['E402[2]', 'rw', NONE, 261, '7.4.8', ADV7343],
  sd_pedestal_en: ['E482[3]', 'rw', NONE, 266, '7.4.14', ADV7343],
  sd_colour_bars_en: ['E484[6]', 'rw', NONE, 250, '7.1', ADV7343],
} satisfies Rows;

/** At Tx1's addresses. */
export const ASSUMED_TX_FIELDS = {
  // 1 for 4:2:2 rather than 4:4:4, and 1 for YCbCr rather than RGB.
  output_422: ['EC16[7]', 'rw', 0, 203, '6', ADV7511],
  output_ycbcr: ['EC16[0]', 'rw', 0, 203, '6', ADV7511],
  // 4, 5 and 6 are 8, 10 and 12 bits; 0 is "not indicated".
  gc_colour_depth: ['EC4C[3:0]', 'rw', 0, 203, '6', DEPTH],
  pll_locked: ['EC9E[4]', 'ro', NONE, 203, '6', ADV7511],
  vic_manual: ['EC3C[5:0]', 'rw', 0, 213, '6.10.2', ADV7511],
  gc_pkt_en: ['EC40[7]', 'rw', 0, 205, '6.4', ADV7511],
  n_cts_pkt_en: ['EC44[6]', 'rw', 1, 229, '6.11.4', ADV7511],
  audio_sample_pkt_en: ['EC44[5]', 'rw', 1, 232, '6.11.5', ADV7511],
  auto_checksum_en: ['EC4A[7]', 'rw', 1, 215, '6.10.5', ADV7513],
  // While an update bit is 1 the old contents stay in use; clearing it applies the new ones.
  csc_update: ['EC1A[5]', 'rw', 0, 95, '2.2.12.5', ADV7511],
  avi_update: ['EC4A[6]', 'rw', 0, 214, '6.10.5', ADV7513],
  audioif_update: ['EC4A[5]', 'rw', 0, 236, '6.11.6', ADV7513],
  gc_update: ['EC4A[4]', 'rw', 0, 205, '6.4', ADV7513],
  spd_update: ['F21F[7]', 'rw', 0, 206, '6.5', ADV7513],
  mpeg_update: ['F23F[7]', 'rw', 0, 215, '6.10.6', ADV7513],
  acp_update: ['F25F[7]', 'rw', 0, 237, '6.11.7', ADV7513],
  isrc1_update: ['F27F[7]', 'rw', 0, 238, '6.11.8', ADV7513],
  isrc2_update: ['F29F[7]', 'rw', 0, 238, '6.11.8', ADV7513],
  gmp_update: ['F2BF[7]', 'rw', 0, 216, '6.10.7', ADV7513],
  spare1_update: ['F2DF[7]', 'rw', 0, 207, '6.6', ADV7513],
  spare2_update: ['F2FF[7]', 'rw', 0, 207, '6.6', ADV7513],
  hpd_int_en: ['EC94[7]', 'rw', 1, 294, '8.4.2', ADV7511],
  rx_sense_int_en: ['EC94[6]', 'rw', 1, 294, '8.4.2', ADV7511],
  vsync_int_en: ['EC94[5]', 'rw', 0, 294, '8.4.2', ADV7511],
  edid_ready_int_en: ['EC94[2]', 'rw', 0, 295, '8.4.2', ADV7511],
  hdcp_authenticated_int_en: ['EC94[1]', 'rw', 0, 295, '8.4.2', ADV7511],
  hdcp_error_int_en: ['EC95[7]', 'rw', 0, 295, '8.4.2', ADV7511],
  bksv_flag_int_en: ['EC95[6]', 'rw', 0, 295, '8.4.2', ADV7511],
  // UG-707 gives the top byte of bksv only.
  bksv: ['ECC3..ECBF', 'ro', NONE, 242, '6.13.1', ADV7513],
  bcaps: ['ECBE', 'ro', NONE, 245, '6.13.3', ADV7513],
  bstatus: ['ECCA..ECCB', 'ro', NONE, 245, '6.13.3', ADV7513],
} satisfies Rows;
