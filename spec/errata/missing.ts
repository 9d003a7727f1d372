import type { Finding } from './finding.js';

/** What a test needs and the manual leaves out. */
export const MISSING = [
  {
    id: 'source-termination-register',
    kind: 'missing',
    where: '§6.17',
    pages: [248],
    printed: 'When source termination must be on',
    finding: 'The register that switches it is never given.',
    resolution: 'A real bench supplies scripts that turn it on and off.',
  },
  {
    id: 'startup-writes',
    kind: 'missing',
    where: '§1.4',
    pages: [23],
    printed: 'Recommended writes are needed at start-up',
    finding: 'The manual does not list them.',
    resolution: 'A real bench supplies them as a script.',
  },
  {
    id: 'addresses-not-given',
    kind: 'missing',
    where: 'Chapters 6 to 8',
    pages: [205, 213, 215, 242, 276, 292, 294],
    printed: 'Controls that are named or implied',
    finding:
      'There is no address for gc_pkt_en, auto_checksum_en, the Tx interrupt enables, the manual VIC, output colour depth, BKSV bytes 0 to 3, DAC power, fil_resp_ba or most Rx interrupt bits.',
    resolution:
      'Where a sibling part or the neighbouring fields suggest an address, the map has it, marked as assumed. The rest are left out.',
  },
  {
    id: 'vsp-protocol-figures',
    kind: 'missing',
    where: 'Figures 69 to 72, Tables 43 and 44',
    pages: [156, 157, 158, 159, 205],
    printed: 'The VSP access protocols and the Tx reset tables',
    finding: "The text of the manual has neither the figures' steps nor the positions of the tables' cells.",
  },
  {
    id: 'acr-297mhz',
    kind: 'missing',
    where: 'Tables 60 to 62',
    pages: [231, 232],
    printed: 'No N or CTS above 148.5 MHz',
    finding:
      'For 32, 44.1 and 48 kHz, Equation 26 is met exactly at 297 MHz by 3072/222750, 4704/247500 and 5120/247500, and at 297/1.001 MHz by 5824/421875, 4459/234375 and 5824/281250.',
    resolution: 'Those pairs are used.',
  },
] as const satisfies readonly Finding[];
