import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { REQUIREMENTS } from '../../spec/requirements/index.js';
import { sharedPath } from '../support/shared.js';

const manual = readFileSync(sharedPath('manual/ug707.txt'), 'utf8');
const contents = manual.slice(manual.indexOf('===== page 2 ====='), manual.indexOf('===== page 9 ====='));
const sections = [...new Set(contents.match(/^[1-8](\.\d+)+(?=\.)/gm))];

it("every numbered section in the manual's table of contents has a requirement", () => {
  const catalogued = REQUIREMENTS.map((requirement) => requirement.section);
  // A heading with nothing under it but its subsections appears through them.
  const appears = (section) => catalogued.some((other) => other === section || other.startsWith(`${section}.`));
  expect(sections.length).toBeGreaterThan(250);
  expect(sections.filter((section) => !appears(section))).toEqual([]);
});
