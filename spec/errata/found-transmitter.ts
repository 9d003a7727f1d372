import type { Finding } from './finding.js';

/** Further errata about the transmitters. */
export const FOUND_TRANSMITTER = [
  {
    id: 'bksv-count-meaning',
    kind: 'conflict',
    where: '§6.13.2, bksv_count',
    pages: [243, 244],
    printed: 'The KSVs now in the EDID map, at most 13; the total of downstream devices',
    finding: 'The two differ behind a repeater with more than 13 devices.',
    resolution: 'The driver copes with either. The simulator gives the number now in the map.',
  },
  {
    id: 'bcaps-repeater-bit',
    kind: 'conflict',
    where: 'Figure 108',
    pages: [245],
    printed: 'BCAPS[5] tells a repeater',
    finding: 'In HDCP 1.4 bit 6 of Bcaps marks a repeater; bit 5 says that its KSV list is ready.',
    resolution: 'The driver follows bksv_flag_int and the controller state, and does not consult Bcaps.',
  },
  {
    id: 'tx-vic-six-bits',
    kind: 'missing',
    where: '§6.10.2, Table 53',
    pages: [213, 215],
    printed: 'Six-bit VIC fields, and only bit 7 of AVI data byte 4 writable',
    finding: 'Nothing sets bit 6 of the VIC, so 1080p100 (VIC 64) cannot be announced.',
    resolution: 'The driver sends that format with VIC 0.',
  },
  {
    id: 'progressive-mode-info-access',
    kind: 'conflict',
    where: '§6.10.2, progressive_mode_info',
    pages: [213],
    printed: 'The user selects the line count in it; it is read-only',
    finding: 'A read-only field can only report the line count.',
    resolution: 'Treated as a readback.',
  },
  {
    id: 'tx-reset-table-cells',
    kind: 'missing',
    where: 'Tables 43 and 44',
    pages: [205],
    printed: 'Which event resets which range of registers',
    finding: 'The text of the manual keeps the ranges and the events but not which cell is which.',
    resolution: 'Hot plug and system_pd are taken to reset what they do on the ADV7513, over the ranges of Table 43.',
  },
] as const satisfies readonly Finding[];
