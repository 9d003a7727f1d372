/** An HDMI data island packet. */
export interface Packet {
  /** HB0-HB2. In an InfoFrame: type, version and length. */
  header: Uint8Array;
  /** PB0 onward, up to 28 bytes. In an InfoFrame PB0 is the checksum. */
  body: Uint8Array;
}

export const PACKET_TYPE = {
  acr: 0x01,
  generalControl: 0x03,
  acp: 0x04,
  isrc1: 0x05,
  isrc2: 0x06,
  gamut: 0x0a,
  vendor: 0x81,
  avi: 0x82,
  spd: 0x83,
  audio: 0x84,
  mpeg: 0x85,
} as const;

export type PacketType = keyof typeof PACKET_TYPE;

export const PACKET_HEADER_BYTES = 3;
export const PACKET_BODY_BYTES = 28;

export function packetTypeOf(packet: Packet): PacketType | undefined {
  return (Object.keys(PACKET_TYPE) as PacketType[]).find((type) => PACKET_TYPE[type] === packet.header[0]);
}

/** Other packets have neither a length nor a checksum. */
export function isInfoFrame(packet: Packet): boolean {
  return ((packet.header[0] ?? 0) & 0x80) !== 0;
}

function declaredLength(packet: Packet): number {
  return (packet.header[2] ?? 0) & 0x1f;
}

/** The PB0 that makes the header and the declared length of body sum to zero. The present PB0 is ignored. */
export function infoFrameChecksum(packet: Packet): number {
  const summed = [...packet.header, ...packet.body.subarray(1, 1 + declaredLength(packet))];
  return -summed.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

/** False too if the body is shorter than the header declares. */
export function hasValidChecksum(packet: Packet): boolean {
  return (
    isInfoFrame(packet) && packet.body.length > declaredLength(packet) && packet.body[0] === infoFrameChecksum(packet)
  );
}

/** `payload` is PB1 onward; the length and checksum are worked out. */
export function buildInfoFrame(type: number, version: number, payload: Iterable<number>): Packet {
  const body = Uint8Array.of(0, ...payload);
  if (body.length > PACKET_BODY_BYTES) {
    throw new RangeError(`an InfoFrame holds ${PACKET_BODY_BYTES - 1} bytes of data, not ${body.length - 1}`);
  }
  const packet = { header: Uint8Array.of(type, version, body.length - 1), body };
  body[0] = infoFrameChecksum(packet);
  return packet;
}

/** Reads PBn. What lies past the declared length is not part of the InfoFrame, and reads as zero. */
export function payloadOf(packet: Packet): (index: number) => number {
  return (index) => (index <= declaredLength(packet) ? (packet.body[index] ?? 0) : 0);
}

/** As Linux shows an InfoFrame in debugfs: type, version, length, checksum, payload. */
export function toDebugfs(packet: Packet): Uint8Array {
  const length = isInfoFrame(packet) ? 1 + declaredLength(packet) : PACKET_BODY_BYTES;
  return Uint8Array.of(...packet.header, ...packet.body.subarray(0, length));
}

/** Undefined for an empty file, which means that no such InfoFrame arrives. RangeError if cut short or overlong. */
export function fromDebugfs(bytes: Uint8Array): Packet | undefined {
  if (bytes.length === 0) return undefined;
  const length = bytes[2] ?? 0;
  const needed = PACKET_HEADER_BYTES + 1 + length;
  if (length >= PACKET_BODY_BYTES) throw new RangeError(`an InfoFrame cannot hold the ${length} bytes this declares`);
  if (bytes.length < needed) throw new RangeError(`the InfoFrame is cut short: ${bytes.length} of ${needed} bytes`);
  return {
    header: Uint8Array.from(bytes.subarray(0, PACKET_HEADER_BYTES)),
    body: Uint8Array.from(bytes.subarray(PACKET_HEADER_BYTES, needed)),
  };
}
