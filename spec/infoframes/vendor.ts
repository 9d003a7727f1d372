import { codeOf, inRange, littleEndian, nameOf } from './codes.js';
import { buildInfoFrame, PACKET_TYPE, payloadOf, type Packet } from './packet.js';

/** The IEEE identifier of HDMI Licensing, in InfoFrames and EDIDs alike. */
export const HDMI_OUI = 0x000c03;

const VIDEO_FORMAT = { none: 0, extendedResolution: 1, threeD: 2 } as const;

const STRUCTURES_3D = [
  'frame-packing',
  'field-alternative',
  'line-alternative',
  'side-by-side-full',
  'l-depth',
  'l-depth-graphics',
  'top-and-bottom',
  'reserved',
  'side-by-side-half',
] as const;

/** From this 3D_Structure code up, 3D_Ext_Data follows. */
const FIRST_WITH_EXT_DATA = 8;

/** HDMI 1.4b §8.2.3. It carries a 4K format, a 3D structure or neither. */
export interface VendorInfoFrame {
  /** The other fields are read only if this is `HDMI_OUI`. */
  oui: number;
  hdmiVic?: number;
  structure3d?: (typeof STRUCTURES_3D)[number];
  /** The subsampling of `side-by-side-half`. */
  extData3d?: number;
}

export function buildVendor(vendor: Partial<VendorInfoFrame> = {}): Packet {
  const oui = littleEndian('oui', vendor.oui ?? HDMI_OUI, 3);
  return buildInfoFrame(PACKET_TYPE.vendor, 1, [...oui, ...videoFormatBytes(vendor)]);
}

function videoFormatBytes({ hdmiVic, structure3d, extData3d = 0 }: Partial<VendorInfoFrame>): number[] {
  if (hdmiVic !== undefined) {
    if (structure3d !== undefined) throw new RangeError('a vendor InfoFrame carries an HDMI VIC or 3D, not both');
    return [VIDEO_FORMAT.extendedResolution << 5, inRange('hdmiVic', hdmiVic, 1, 255)];
  }
  if (structure3d === undefined) return [VIDEO_FORMAT.none];
  const code = codeOf(STRUCTURES_3D, structure3d);
  const extension = code >= FIRST_WITH_EXT_DATA ? [inRange('extData3d', extData3d, 0, 15) << 4] : [];
  return [VIDEO_FORMAT.threeD << 5, code << 4, ...extension];
}

export function decodeVendor(packet: Packet): VendorInfoFrame {
  const pb = payloadOf(packet);
  const oui = pb(1) | (pb(2) << 8) | (pb(3) << 16);
  const videoFormat = oui === HDMI_OUI ? pb(4) >> 5 : VIDEO_FORMAT.none;
  if (videoFormat === VIDEO_FORMAT.extendedResolution) return { oui, hdmiVic: pb(5) };
  if (videoFormat !== VIDEO_FORMAT.threeD) return { oui };
  const code = pb(5) >> 4;
  return {
    oui,
    structure3d: nameOf(STRUCTURES_3D, code),
    ...(code >= FIRST_WITH_EXT_DATA && { extData3d: pb(6) >> 4 }),
  };
}
