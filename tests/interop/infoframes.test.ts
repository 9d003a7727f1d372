import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as frames from '../../spec/infoframes/index.js';
import { sharedPath } from '../support/shared.js';

test.each([
  ['avi', 'Avi', { version: 2, colourSpace: 'rgb', vic: 100, scan: 'underscan', activeFormat: 8, yccRange: 'full' }],
  ['audio', 'Audio', { channels: 2, codingType: 0, sampleRateHz: 0, sampleBits: 0 }],
  ['spd', 'Spd', { vendor: 'Cisco', product: 'Videocore', sourceType: 9 }],
  ['vendor', 'Vendor', { oui: 0x000c03 }],
])('%s.bin decodes as described, and builds again byte for byte', (type, kind, fields) => {
  const bytes = new Uint8Array(readFileSync(sharedPath('samples/infoframes', `${type}.bin`)));
  const packet = frames.fromDebugfs(bytes);
  const decoded = frames[`decode${kind}`](packet);
  expect(frames.packetTypeOf(packet)).toBe(type);
  expect(frames.hasValidChecksum(packet)).toBe(true);
  expect(decoded).toMatchObject(fields);
  expect(frames.toDebugfs(frames[`build${kind}`](decoded))).toEqual(bytes);
});

test("a receiver's debugfs capture of 720p60 decodes", () => {
  const table = readFileSync(sharedPath('samples/instruments/infoframes.tsv'), 'utf8');
  const packet = frames.fromDebugfs(Buffer.from(/tc358743-vic4\t(.*)/.exec(table)[1].replaceAll(' ', ''), 'hex'));
  expect(frames.hasValidChecksum(packet)).toBe(true);
  expect(frames.decodeAvi(packet)).toMatchObject({ vic: 4, pictureAspect: '16:9', rgbRange: 'limited' });
});
