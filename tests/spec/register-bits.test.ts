import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeField, encodeField, REGISTER_MAP } from '../../spec/registers/index.js';

const anyFieldAndValue = fc
  .constantFrom(...REGISTER_MAP.fields)
  .chain((field) => fc.tuple(fc.constant(field), fc.bigInt(0n, 2n ** BigInt(field.width) - 1n).map(Number)));

test('a value written over any contents reads back, and stays under its masks', () => {
  fc.assert(
    fc.property(anyFieldAndValue, fc.nat(255), ([field, value], background) => {
      const bytes = new Map();
      for (const { address, mask, bits } of encodeField(field, value)) {
        expect(bits & ~mask).toBe(0);
        bytes.set(address, ((bytes.get(address) ?? background) & ~mask) | bits);
      }
      expect(decodeField(field, (address) => bytes.get(address))).toBe(value);
    }),
    { numRuns: 2000 },
  );
});

test('every field holds its largest value and refuses the next', () => {
  for (const field of REGISTER_MAP.fields) {
    const largest = 2 ** field.width - 1;
    expect(decodeField(field, () => 0xff)).toBe(largest);
    expect(encodeField(field, largest).filter(({ mask, bits }) => mask !== bits)).toEqual([]);
    expect(() => encodeField(field, largest + 1)).toThrow(RangeError);
  }
});

test.each([-1, 0.5, NaN, Infinity])('%s is refused', (value) => {
  expect(() => encodeField(REGISTER_MAP.field('tx1_inp_sel'), value)).toThrow(/tx1_inp_sel takes .* 0 to 15/);
});

test.each([
  ['pvsp_vid_clk_period', 0x180000000, '1a3a/3=1 1a3b/ff=80 1a3c/ff=0 1a3d/ff=0 1a3e/ff=0'], // Table 4
  ['fsc', 0x21f07c1f, 'e48f/ff=21 e48e/ff=f0 e48d/ff=7c e48c/ff=1f'], // Table 71
  ['cb_scale', 666, 'e49e/ff=a6 e49c/c=8'], // §7.4.11
  ['tx1_inp_sel', 3, '1a03/f0=30'], // §2.2.1
])("%s encodes as in the manual's example", (name, value, expected) => {
  const written = encodeField(REGISTER_MAP.field(name), value).map(
    ({ address, mask, bits }) => `${address.toString(16)}/${mask.toString(16)}=${bits.toString(16)}`,
  );
  expect(written.join(' ')).toBe(expected);
});
