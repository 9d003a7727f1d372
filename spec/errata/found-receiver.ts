import type { Finding } from './finding.js';

/** Further errata about the Serial Video Rx and the interrupts. */
export const FOUND_RECEIVER = [
  {
    id: 'rx-maximum-rate',
    kind: 'conflict',
    where: 'Chapter 5',
    pages: [187],
    printed: 'The Rx takes up to 3 GHz, enough for 4K',
    finding: 'The next sentence says 2.25 GHz and 1080p at 12 bits.',
    resolution: 'Each is a test of its own.',
  },
  {
    id: 'rx-packet-id-defaults',
    kind: 'missing',
    where: '§5.11',
    pages: [201, 202],
    printed: 'Nine registers that choose the packet types to store',
    finding: 'None has a default.',
    resolution: 'The driver writes the type of each slot that it reads.',
  },
  {
    id: 'rx-term-auto',
    kind: 'missing',
    where: 'clock_terma_disable',
    pages: [189],
    printed: 'It can be used when term_auto is 0',
    finding: 'No such field is described. It is taken to be 0.',
  },
  {
    id: 'rx-interrupt-pin-named',
    kind: 'conflict',
    where: '§8.2.1',
    pages: [289, 291],
    printed: 'Rx status bits are enabled by an INT1 mask',
    finding: 'Everywhere else the Rx interrupts and their masks belong to INT2.',
  },
  {
    id: 'tx-interrupts-anded-by-default',
    kind: 'conflict',
    where: '§8.4.1 and tx_int_pol',
    pages: [294, 295],
    printed: "The transmitters' interrupts are ORed onto INT1",
    finding: 'By default tx_int_pol ANDs the two transmitters, so one alone never moves the pin.',
    resolution: 'The field description is followed.',
  },
] as const satisfies readonly Finding[];
