import { beforeAll, expect, test } from 'vitest';
import { RIG_TIMEOUT_MS, runInRig } from './rig/index.js';

/** One HDMI input and one HDMI output. */
const VIVID = 'vivid node_types=0x101 num_inputs=1 input_types=3 num_outputs=1 output_types=1 ccs_out_mode=0';
const PIXELS = [
  [16 * 17, 16 * 3, 16 * 200],
  [16 * 188, 16 * 40, 16 * 200],
];

let results;

beforeAll(async () => {
  const { stdout, stderr, exitCode } = await runInRig({
    modules: [VIVID],
    script: 'node tests/interop/v4l2-guest.mjs',
  });
  if (exitCode !== 0) throw new Error(stderr);
  results = JSON.parse(stdout);
}, RIG_TIMEOUT_MS);

test('identifies the driver', () => expect(results.identity).toMatch(/^vivid \(vivid 6\./));

test('sets, reads and clears the EDID', () => expect([results.edid, results.cleared]).toEqual([0, false]));

test('no signal and no lock read as null', () => expect([results.noSignal, results.noLock]).toEqual([null, null]));

test("another driver's status log is a broken bench", () => expect(results.status).toMatch(/^BenchError.*TMDS signal/));

test('exact codes come back through the loop', () => {
  expect(results['480p59.94']).toEqual({ resolution: { width: 720, height: 480, interlaced: false }, pixels: PIXELS });
});

// Channel B tells the row, and vivid's loop rescales fields vertically.
test('interlaced video comes back with its size, columns and colours', () => {
  const { resolution, pixels } = results['1080i60'];
  expect(resolution).toEqual({ width: 1920, height: 1080, interlaced: true });
  expect(pixels.map(([a, , c]) => [a, c])).toEqual(PIXELS.map(([a, , c]) => [a, c]));
});

test('a cropped capture reads the same codes', () => expect(results.cropped).toEqual([PIXELS, PIXELS]));

test('the stream ends on close, and when the harness is killed', () => {
  expect(results.stopped).toEqual([1, 0]);
  expect(results.killed).toEqual([1, 0]);
});
