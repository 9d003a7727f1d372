import { codeOf, littleEndian, nameOf } from './codes.js';
import { buildInfoFrame, PACKET_TYPE, payloadOf, type Packet } from './packet.js';

const FRAME_TYPES = ['unknown', 'I', 'B', 'P'] as const;

/** CTA-861 §6.7. */
export interface MpegInfoFrame {
  bitRateHz: number;
  frameType: (typeof FRAME_TYPES)[number] | 'reserved';
  fieldRepeat: boolean;
}

export function buildMpeg({ bitRateHz = 0, frameType, fieldRepeat }: Partial<MpegInfoFrame> = {}): Packet {
  const payload = new Uint8Array(10);
  payload.set([...littleEndian('bitRateHz', bitRateHz, 4), (fieldRepeat ? 0x10 : 0) | codeOf(FRAME_TYPES, frameType)]);
  return buildInfoFrame(PACKET_TYPE.mpeg, 1, payload);
}

export function decodeMpeg(packet: Packet): MpegInfoFrame {
  const pb = payloadOf(packet);
  return {
    bitRateHz: (pb(1) | (pb(2) << 8) | (pb(3) << 16) | (pb(4) << 24)) >>> 0,
    frameType: nameOf(FRAME_TYPES, pb(5) & 3),
    fieldRepeat: (pb(5) & 0x10) !== 0,
  };
}
