import type { Fault } from '../../faults/fault.js';

export const RX_FAULT = {
  checksumIgnored: {
    name: 'rx-checksum-ignored',
    summary: 'The Rx stores InfoFrames whose checksum is wrong',
    section: '5.9.1',
    suite: 'infoframes',
  },
  stalePacket: {
    name: 'rx-infoframe-stale',
    summary: 'The Rx keeps the first packet of each type and misses later changes',
    section: '5.9',
    suite: 'infoframes',
  },
  packetMemoryBit: {
    name: 'rx-packet-memory-bit',
    summary: "One bit of the Rx's packet memory is always low",
    section: '5.9.3',
    suite: 'infoframes',
    size: { default: 3, unit: 'bit', analogue: false, range: [0, 7] },
  },
  fiveVoltsTiedHigh: {
    name: 'rx-5v-tied-high',
    summary: 'The +5 V detect pin is shorted to the supply, so unplugging is never seen',
    section: '5.1',
    suite: 'rx-link',
  },
  lockLimit: {
    name: 'rx-lock-limit',
    summary: 'Lossy tracks keep the Rx from locking above a TMDS clock',
    section: '5.2',
    suite: 'rx-link',
    size: { default: 200, unit: 'MHz', analogue: false },
  },
  avMuteLatched: {
    name: 'rx-av-mute-latched',
    summary: 'The Rx sees AV mute set but never sees it cleared',
    section: '5.4',
    suite: 'rx-link',
  },
  resetKeepsPackets: {
    name: 'rx-reset-keeps-packets',
    summary: 'The packet memory survives the loss of the link',
    section: '5.12',
    suite: 'rx-link',
  },
  deepColourTruncated: {
    name: 'rx-deep-colour-truncated',
    summary: 'The Rx passes on only the top 8 bits of deep colour',
    section: '5.5',
    suite: 'rx-video',
  },
  fifoSlips: {
    name: 'rx-fifo-slips',
    summary: "Jitter on the video PLL makes the Rx's FIFO resynchronise in every field",
    section: '5.6',
    suite: 'rx-video',
  },
  repeatsKept: {
    name: 'rx-repeats-kept',
    summary: 'The Rx does not discard repeated pixels',
    section: '5.7',
    suite: 'rx-video',
  },
  syncPolaritiesSwapped: {
    name: 'rx-sync-polarities-swapped',
    summary: 'The HSync and VSync polarity readbacks are crossed',
    section: '5.8',
    suite: 'rx-video',
  },
  interruptPinsSwapped: {
    name: 'int-pins-swapped',
    summary: 'INT0 and INT1 are crossed on the board',
    section: '8.1',
    suite: 'interrupts',
  },
  noPullUp: {
    name: 'int-pull-up-missing',
    summary: 'The pull-up resistors of the interrupt pins are not fitted',
    section: '8.1',
    suite: 'interrupts',
  },
} as const satisfies Record<string, Fault>;
