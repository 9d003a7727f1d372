import type { Fault } from '../../faults/fault.js';

export const AUDIO_FAULT = {
  ctsFromPixelClock: {
    name: 'cts-from-pixel-clock',
    summary: 'CTS counts the pixel clock, not the TMDS clock, so deep colour plays at the wrong pitch',
    section: '6.11.4.2',
    suite: 'acr',
  },
  audioClockOffset: {
    name: 'audio-clock-offset',
    summary: 'The audio master clock runs off the rate of the samples',
    section: '6.11.4',
    suite: 'acr',
    size: { default: 500, unit: 'ppm', analogue: true },
  },
  nSixteenBits: {
    name: 'n-top-bits-lost',
    summary: 'Only the low 16 bits of N take effect',
    section: '6.11.4.1',
    suite: 'acr',
  },
  ctsFrozen: {
    name: 'cts-frozen',
    summary: 'Automatic CTS is counted once and does not follow a change of clock',
    section: '6.11.4.3',
    suite: 'acr',
  },
  acrStarved: {
    name: 'acr-packets-starved',
    summary: 'At 176.4 and 192 kHz, samples crowd out every second ACR packet',
    section: '6.18',
    suite: 'audio-packets',
  },
  lrclkInverted: {
    name: 'lrclk-inverted',
    summary: 'LRCLK is inverted on the board, so left and right change places',
    section: '6.11.3.1',
    suite: 'audio-inputs',
  },
  sclkEdge: {
    name: 'i2s-one-bit-late',
    summary: 'Skew against SCLK makes I2S data arrive one bit late',
    section: '6.11.3.1',
    suite: 'audio-inputs',
  },
  pinOpen: {
    name: 'audio-pin-open',
    summary: 'One AUD_IN pin is not soldered',
    section: '6.11.1',
    suite: 'audio-inputs',
    size: { default: 3, unit: 'pin', analogue: false, range: [0, 5] },
  },
  mclkOpen: {
    name: 'mclk-open',
    summary: 'MCLK does not reach the chip',
    section: '6.11.3',
    suite: 'audio-inputs',
  },
  statusRateStale: {
    name: 'channel-status-rate-stale',
    summary: 'The channel status says 44.1 kHz whatever the rate',
    section: '6.11.5',
    suite: 'audio-packets',
  },
  arcCrossed: {
    name: 'arc-outputs-crossed',
    summary: 'ARC1_OUT and ARC2_OUT are crossed on the board',
    section: '6.14',
    suite: 'arc',
  },
} as const satisfies Record<string, Fault>;
