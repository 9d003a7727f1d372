import { expect, test } from 'vitest';
import { ERRATA, erratum } from '../../spec/errata/index.js';

test('ids are kebab-case and each names one erratum', () => {
  for (const entry of ERRATA) {
    expect(entry.id).toMatch(/^[a-z0-9]+(-[a-z0-9]+)+$/);
    expect(erratum(entry.id), `${entry.id} is used twice`).toBe(entry);
  }
});

test('each erratum says where, on which pages, what is printed and what was found', () => {
  for (const { id, where, pages, printed, finding } of ERRATA) {
    expect([where, printed, finding], id).not.toContain('');
    expect(pages.length, id).toBeGreaterThan(0);
    expect(
      pages.filter((page) => !Number.isInteger(page) || page < 1),
      id,
    ).toEqual([]);
  }
});

test('an unknown id is refused', () => {
  expect(() => erratum('no-such-thing')).toThrow('there is no erratum no-such-thing');
});
