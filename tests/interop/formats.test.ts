import { expect, test } from 'vitest';
import { fieldRateHz, formatForHdmiVic, formatForVic, FORMATS } from '../../spec/formats/index.js';
import { edidDecode, timingIn } from './edid-decode.js';

const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);

test.each([
  ...upTo(64).map((vic) => ['--vic', vic, formatForVic(vic)]),
  ...upTo(4).map((vic) => ['--hdmi-vic', vic, formatForHdmiVic(vic)]),
  ...FORMATS.filter(({ dmtId }) => dmtId).map((entry) => ['--dmt', entry.dmtId, entry]),
])('edid-decode %s %i agrees in every field', (option, code, entry) => {
  const text = edidDecode([option, String(code)]);
  expect(entry).toMatchObject(timingIn(text));
  expect(fieldRateHz(entry)).toBeCloseTo(Number(/([\d.]+) Hz/.exec(text)[1]), 5);
  if (entry.vics.length === 2) expect(text).toContain(code === entry.vics[0] ? ' 4:3 ' : ' 16:9 ');
});
