import type { Finding } from './finding.js';

/** Further errata about the inputs. */
export const FOUND_INPUTS = [
  {
    id: 'mode-3-input',
    kind: 'conflict',
    where: 'Figure 13 and §2.2.1',
    pages: [29, 43],
    printed: 'Mode 3 takes video from the Serial Video Rx; its four writes set 0x1A05 to 0x00',
    finding: 'That value feeds both scalers from the primary input channel, which the Rx cannot reach.',
    resolution: 'The figure is tested from the Rx, and the printed writes from the video TTL input.',
  },
  {
    id: 'ttl-pin-enables-incomplete',
    kind: 'missing',
    where: '§2.2.2.4',
    pages: [47, 48],
    printed: 'Every TTL pin is off until enabled; pix_pins_ie has 32 bits',
    finding: 'No enable is given for P[35:32] or for OSD_VS. 0x1BC8[3:0] and 0x1BD0[1] are the gaps beside the others.',
    resolution:
      'The driver sets those bits, as assumed fields. No test judges them, and the simulator leaves the five pins on.',
  },
  {
    id: 'ttl-input-pin-count',
    kind: 'conflict',
    where: '§2.2.2.1 and §2.2.2.6',
    pages: [45, 51, 314],
    printed: 'The video TTL input is P[47:0]; its thirds are D[35:25], D[24:12] and D[11:0]',
    finding: 'Table 87 has P[35:0], with OSD_IN[11:0] for 48 bits, and vid_swap_bus_ctrl splits the bus at 24 and 12.',
    resolution: 'Table 87 and the field are followed.',
  },
  {
    id: 'rx-channel-only',
    kind: 'conflict',
    where: '§2.2.2.5 and s_inp_chan_sel',
    pages: [51, 56],
    printed: 'The Serial Video Rx can be connected to the RX input channel only',
    finding: 'Code 2 of s_inp_chan_sel, like Figure 25, also gives it to the secondary input channel.',
    resolution: 'The field is followed.',
  },
  {
    id: 'av-manual-timing-unselected',
    kind: 'missing',
    where: '§2.2.11',
    pages: [80, 81],
    printed: 'The sync positions apply when "manual values" are selected; both channels have the same addresses',
    finding:
      "No bit that selects them is given, and the secondary channel's registers are the primary's printed again.",
    resolution: 'They are assumed to apply, on the primary channel, to the formats that have no automatic timing.',
  },
  {
    id: 'av-formats-without-id',
    kind: 'missing',
    where: '§2.2.11 and video_in_id',
    pages: [63, 79, 80],
    printed: 'AV codes work for WXGA, SXGA, UXGA and WUXGA, and manually for 720p at 24 to 30 Hz',
    finding: 'The timing generator is set by video_in_id, which lists no code for any of these.',
    resolution: 'Only the formats that have a code are tested.',
  },
  {
    id: 'csc-count',
    kind: 'conflict',
    where: '§2.2.12',
    pages: [83, 92],
    printed: 'Five converters in all',
    finding: '§2.2.12.4 describes a sixth, on the TTL output.',
    resolution: 'All six are tested.',
  },
  {
    id: 'ttl-21-bit-osd-order',
    kind: 'conflict',
    where: 'Tables 87 and 88, 21-bit SDR 4:4:4',
    pages: [314, 317],
    printed: 'On OSD_IN the top bus is G in Table 87 and Cr in Table 88',
    finding: 'Everywhere else R and Cr share a bus, and on P[23:0] this format has them on top.',
    resolution: 'The format is tested on P[23:0], where the tables agree.',
  },
] as const satisfies readonly Finding[];
