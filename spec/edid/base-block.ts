import { decodeDetailedTiming, isDetailedTiming } from './detailed-timing.js';
import type { Edid, NamedMode } from './edid.js';
import { BASE, byteReader, DESCRIPTOR_BYTES, DESCRIPTOR_TAG, pieces } from './layout.js';

/** Width, height and rate of each established timing, from bit 7 of the first byte on. */
// prettier-ignore
const ESTABLISHED = [
  [720, 400, 70], [720, 400, 88], [640, 480, 60], [640, 480, 67], [640, 480, 72], [640, 480, 75], [800, 600, 56],
  [800, 600, 60], [800, 600, 72], [800, 600, 75], [832, 624, 75], [1024, 768, 87], [1024, 768, 60], [1024, 768, 70],
  [1024, 768, 75], [1280, 1024, 75], [1152, 870, 75],
] as const;
const INTERLACED_ESTABLISHED_HZ = 87;

export function readBaseBlock(block: Uint8Array, edid: Edid): void {
  const at = byteReader(block);
  const letters = (at(BASE.manufacturer) << 8) | at(BASE.manufacturer + 1);
  edid.manufacturer = String.fromCharCode(...[10, 5, 0].map((shift) => 0x40 + ((letters >> shift) & 31)));
  edid.productCode = at(BASE.productCode) | (at(BASE.productCode + 1) << 8);
  edid.version = `${at(BASE.version)}.${at(BASE.revision)}`;
  edid.digital = (at(BASE.input) & 0x80) !== 0;
  if (!/^1\.[0-4]$/.test(edid.version)) edid.problems.push(`the EDID version ${edid.version} is unknown`);

  edid.establishedTimings = ESTABLISHED.filter(
    (_, n) => at(BASE.establishedTimings + (n >> 3)) & (0x80 >> (n & 7)),
  ).map(([width, height, refreshHz]) => ({
    width,
    height,
    refreshHz,
    interlaced: refreshHz === INTERLACED_ESTABLISHED_HZ,
  }));
  edid.standardTimings = standardTimings(block.subarray(BASE.standardTimings, BASE.descriptors), edid.version);
  readDescriptors(block.subarray(BASE.descriptors, BASE.extensionCount), 0, edid);
}

/** The 18-byte descriptors of the base block or of a CTA extension. */
export function readDescriptors(bytes: Uint8Array, blockNumber: number, edid: Edid): void {
  for (const descriptor of pieces(bytes, DESCRIPTOR_BYTES)) {
    if (isDetailedTiming(descriptor)) {
      addDetailedTiming(descriptor, blockNumber, edid);
    } else if (descriptor[3] === DESCRIPTOR_TAG.name) {
      edid.name ??= descriptorText(descriptor);
    } else if (descriptor[3] === DESCRIPTOR_TAG.standardTimings) {
      edid.standardTimings.push(...standardTimings(descriptor.subarray(5), edid.version));
    } else if (blockNumber > 0 && descriptor.every((byte) => byte === 0)) {
      return;
    }
  }
}

function addDetailedTiming(descriptor: Uint8Array, blockNumber: number, edid: Edid): void {
  const timing = decodeDetailedTiming(descriptor);
  const subject = `block ${blockNumber}: the detailed timing ${timing.hActive}x${timing.vActive}`;
  // No video mode has a clock this low; such descriptors are filler, often 0x01 throughout.
  if (timing.pixelClockHz < 10e6 || timing.hActive === 0 || timing.vActive === 0) {
    edid.problems.push(`${subject} at ${timing.pixelClockHz / 1e6} MHz is no video mode, and is ignored`);
    return;
  }
  if (timing.hBackPorch < 0 || timing.vBackPorch < 0) edid.problems.push(`${subject} has a sync outside its blanking`);
  edid.detailedTimings.push(timing);
}

function descriptorText(descriptor: Uint8Array): string {
  return String.fromCharCode(...descriptor.subarray(5))
    .replace(/[\n\0].*/s, '')
    .replace(/[^ -~]/g, '?')
    .trim();
}

function standardTimings(bytes: Uint8Array, version: string): NamedMode[] {
  const heightRatios = [version < '1.3' ? 1 : 10 / 16, 3 / 4, 4 / 5, 9 / 16];
  return pieces(bytes, 2).flatMap(([size = 0, shape = 0]) => {
    if (size <= 1) return [];
    const width = (size + 31) * 8;
    const height = Math.floor(width * (heightRatios[shape >> 6] ?? 1));
    return [{ width, height, refreshHz: 60 + (shape & 63), interlaced: false }];
  });
}
