import { codeOf, inRange, nameOf } from './codes.js';
import { buildInfoFrame, PACKET_TYPE, payloadOf, type Packet } from './packet.js';

const SAMPLE_RATES_HZ = [0, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const SAMPLE_BITS = [0, 16, 20, 24];
const LFE_LEVELS = ['unknown', '0dB', '+10dB'] as const;

/** CTA-861 §6.6. In the first four fields 0 means "refer to the stream header". */
export interface AudioInfoFrame {
  /** CT: 1 is L-PCM. */
  codingType: number;
  /** The count itself, 2 to 8: CC + 1. */
  channels: number;
  sampleRateHz: number;
  sampleBits: number;
  /** CA */
  channelAllocation: number;
  /** DM_INH */
  downmixInhibit: boolean;
  /** LSV */
  levelShiftDb: number;
  /** LFEPBL */
  lfeLevel: (typeof LFE_LEVELS)[number] | 'reserved';
}

export function buildAudio(audio: Partial<AudioInfoFrame> = {}): Packet {
  const { codingType = 0, channels = 0, channelAllocation = 0, levelShiftDb = 0 } = audio;
  const payload = new Uint8Array(10);
  payload.set([
    (inRange('codingType', codingType, 0, 15) << 4) | (channels === 0 ? 0 : inRange('channels', channels, 2, 8) - 1),
    (codeOf(SAMPLE_RATES_HZ, audio.sampleRateHz) << 2) | codeOf(SAMPLE_BITS, audio.sampleBits),
    0,
    inRange('channelAllocation', channelAllocation, 0, 255),
    (audio.downmixInhibit ? 0x80 : 0) |
      (inRange('levelShiftDb', levelShiftDb, 0, 15) << 3) |
      codeOf(LFE_LEVELS, audio.lfeLevel),
  ]);
  return buildInfoFrame(PACKET_TYPE.audio, 1, payload);
}

export function decodeAudio(packet: Packet): AudioInfoFrame {
  const pb = payloadOf(packet);
  const channelCode = pb(1) & 7;
  return {
    codingType: pb(1) >> 4,
    channels: channelCode === 0 ? 0 : channelCode + 1,
    sampleRateHz: SAMPLE_RATES_HZ[(pb(2) >> 2) & 7] ?? 0,
    sampleBits: SAMPLE_BITS[pb(2) & 3] ?? 0,
    channelAllocation: pb(4),
    downmixInhibit: (pb(5) & 0x80) !== 0,
    levelShiftDb: (pb(5) >> 3) & 15,
    lfeLevel: nameOf(LFE_LEVELS, pb(5) & 3),
  };
}
