import { inRange } from './codes.js';
import { buildInfoFrame, PACKET_TYPE, payloadOf, type Packet } from './packet.js';

const VENDOR_LENGTH = 8;
const PRODUCT_LENGTH = 16;

/** Source product description, CTA-861 §6.5. */
export interface SpdInfoFrame {
  /** Up to 8 ASCII characters. */
  vendor: string;
  /** Up to 16 ASCII characters. */
  product: string;
  /** 0 unknown, 1 set-top box, 2 DVD player, 9 PC, 10 Blu-ray player, and so on. */
  sourceType: number;
}

export function buildSpd({ vendor = '', product = '', sourceType = 0 }: Partial<SpdInfoFrame> = {}): Packet {
  return buildInfoFrame(PACKET_TYPE.spd, 1, [
    ...paddedAscii('vendor', vendor, VENDOR_LENGTH),
    ...paddedAscii('product', product, PRODUCT_LENGTH),
    inRange('sourceType', sourceType, 0, 255),
  ]);
}

export function decodeSpd(packet: Packet): SpdInfoFrame {
  const pb = payloadOf(packet);
  const text = (start: number, length: number): string =>
    String.fromCharCode(...Array.from({ length }, (_, index) => pb(start + index)))
      .replace(/\0.*/s, '')
      .replace(/[^ -~]/g, '?');
  return {
    vendor: text(1, VENDOR_LENGTH),
    product: text(1 + VENDOR_LENGTH, PRODUCT_LENGTH),
    sourceType: pb(1 + VENDOR_LENGTH + PRODUCT_LENGTH),
  };
}

function paddedAscii(field: string, text: string, length: number): Uint8Array {
  if (text.length > length || /[^ -~]/.test(text)) {
    throw new RangeError(`${field} must be at most ${length} ASCII characters, not ${JSON.stringify(text)}`);
  }
  return Buffer.from(text.padEnd(length, '\0'), 'ascii');
}
