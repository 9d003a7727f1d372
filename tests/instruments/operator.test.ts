import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFrequency } from '../../instruments/operator/answers.js';
import { brokenBench, client, connection, idealBoard, parseEntry } from './scpi-support.js';

const ENTRY = {
  type: 'operator',
  meter: 'the bench meter',
  bandwidthHz: 200e6,
  uncertainty: { ppm: 10 },
  wiring: [{ port: 'ttlOutClock' }, { port: 'tx1' }, { port: 'board' }],
};
const GATE = { seconds: 1, expectedHz: 74.25e6 };

function typing(...answers) {
  const questions = [];
  const operator = { ask: async (question) => (questions.push(question), answers.shift()) };
  const instrument = client(idealBoard(), ENTRY, { operator });
  const [counter, sink] = [connection(instrument, 'counter', 'ttlOutClock'), connection(instrument, 'sink', 'tx1')];
  return { questions, counter, ...counter.methods, ...sink.methods };
}

test.each([
  '74.2501 MHz',
  '74,2501mhz',
  '74.2501M',
  '74250.1 kHz',
  '74250100',
  '74 250 100 Hz',
  '74,250,100',
  '74.250.100',
  '74.250,1 kHz',
  '74,250.1k',
  '+7.42501E+07',
])('%s is read', (text) => expect(parseFrequency(text, 74.25e6, 10).value).toBeCloseTo(74_250_100, 3));

test.each([
  ['74,250 MHz', /comma/],
  ['74.2501', /unit/],
  ['74.25 MHz', /digits/],
  ['0', /none/],
  ['', /not a frequency/],
  ['-5 Hz', /not a frequency/],
  ['7..4 MHz', /not a number/],
])('%j is asked again', (text, why) => expect(parseFrequency(text, 74.25e6, 10).objection).toMatch(why));

test('any text gives a positive frequency or an objection', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0123456789.,e+- kMHz') });
  fc.assert(
    fc.property(text, (typed) => {
      const { value, objection } = parseFrequency(typed, 1e3, 1e3);
      return objection !== undefined || (value > 0 && Number.isFinite(value));
    }),
  );
});

test('asks again with the reason, never shows the expected value, and believes a wrong clock', async () => {
  const { frequency, questions } = typing('74,250 MHz', ' 27.00000 MHz\r');
  expect(await frequency(GATE)).toBe(27e6);
  expect(questions).toEqual([expect.stringMatching(/the bench meter.*ttlOutClock/), expect.stringMatching(/comma/)]);
  expect(questions.join()).not.toContain('74');
});

test('three bad answers break the test; only "none" fails the board', async () => {
  const { frequency, questions } = typing('', 'what', '?', 'None');
  await expect(frequency(GATE)).rejects.toMatchObject(brokenBench);
  expect(questions).toHaveLength(3);
  expect(await frequency(GATE)).toBeNull();
});

test("reads a display's resolution and mode", async () => {
  const { resolution, mode } = typing('1920x1080', '1920 × 1080I60', 'Dvi');
  expect(await resolution()).toEqual({ width: 1920, height: 1080, interlaced: true });
  expect(await mode()).toBe('dvi');
});

test('refuses what is beyond the meter, whose figures the bench file must state', () => {
  const { refuses } = typing().counter;
  expect(refuses('frequency', { hertz: 148.5e6, accuracyPpm: 25 })).toBeUndefined();
  expect(refuses('frequency', { accuracyPpm: 5 })).toMatch(/10 ppm/);
  expect(refuses('frequency', { hertz: 297e6 })).toMatch(/200 MHz/);
  expect(() => parseEntry({ ...ENTRY, uncertainty: undefined })).toThrow(/uncertainty.ppm/);
});

test('refuses everything in an unattended run', async () => {
  const instrument = client(idealBoard(), ENTRY);
  await instrument.restore();
  expect(instrument.connections).toHaveLength(3);
  for (const { methods, refuses } of instrument.connections)
    for (const [name, method] of Object.entries(methods)) {
      expect(refuses(name, {})).toMatch(/unattended/);
      await expect(method(GATE)).rejects.toMatchObject({ name: 'Unmeasurable' });
    }
});
