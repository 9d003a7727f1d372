import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ERRATA } from '../../spec/errata/index.js';
import { MAPS, REGISTER_MAP } from '../../spec/registers/index.js';
import { sharedPath } from '../support/shared.js';

// This file reads the manual for itself and takes nothing from the map's own notation or parser.

const PAGES = new Map();
const pieces = readFileSync(sharedPath('manual', 'ug707.txt'), 'utf8').split(/===== page (\d+) =====/);
for (let i = 1; i < pieces.length; i += 2) {
  PAGES.set(Number(pieces[i]), pieces[i + 1].replace(/ADV8005 Hardware Reference Manual|UG-707/g, ''));
}
/** Pages before this are contents and a specimen field. */
const FIRST_PAGE = 14;
const lines = [...PAGES]
  .filter(([page]) => page >= FIRST_PAGE)
  .flatMap(([page, text]) => text.split('\n').map((line) => ({ page, text: line.trim() })));

const textOf = (first, last = first) =>
  Array.from({ length: last - first + 1 }, (_, i) => PAGES.get(first + i))
    .join(' ')
    .replace(/\s+/g, ' ')
    .replace(/0x (?=E3)/g, '0x');
const hex = (value, digits = 4) => `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
const placeOf = (bits) => bits.map(({ address, msb, lsb }) => `${hex(address)}[${msb}:${lsb}]`).join(' ');
const valueOf = (text) => (/^[01]+$/.test(text) ? parseInt(text, 2) : Number(text));

const RANGE = /Address (0x[0-9A-F]{4})\[(\d)(?::(\d))?\]/g;

/** A heading is a line that starts with a name and gives a 16-bit address. */
const headings = lines.flatMap(({ page, text }, index) => {
  const [, name, top, bottom] = /^(\w+)(?:\[(\d+)(?::(\d+))?\])?, [\w ]+, Address 0x[0-9A-F]{4}\[/.exec(text) ?? [];
  if (name === undefined) return [];
  const bits = [...text.matchAll(RANGE)].map(([, address, msb, lsb = msb]) => ({
    address: Number(address),
    msb: Number(msb),
    lsb: Number(lsb),
  }));
  const access = text.includes('] (Read Only)') ? 'ro' : text.includes('] (Self-Clearing)') ? 'sc' : 'rw';
  return [{ name, page, index, bits, access, width: bottom === undefined ? 1 : top - bottom + 1 }];
});

/** The values column of the table that bears this field's name, which the layout may have broken anywhere. */
function valuesOf({ name, index }) {
  const label = [...name].join(' ?');
  const value = String.raw`(?:'?0x[0-9A-FX]+|[0-9xX]+|Case|-)(?: \(default\))? `;
  const table = new RegExp(String.raw`^Function ${label} ?(?:\[[\d: ]+\])? (Description )?((?:${value})+)(.*)`);
  for (const { text } of lines.slice(index + 1, index + 12)) {
    const [, byRow, values, rest] = table.exec(`${text} `) ?? [];
    if (values === undefined) continue;
    const following = `${rest} ${lines[lines.findIndex((line, at) => at > index && line.text === text) + 1].text}`;
    return { values: byRow ? values + rest : values, description: /Description (\w+)/.exec(following)?.[1] };
  }
  return undefined;
}

function defaultOf(heading) {
  const { values = '', description } = valuesOf(heading) ?? {};
  const marked = /(\w+) \(default\)/.exec(values)?.[1];
  const described = description === 'Default' ? /\w+/.exec(values)[0] : undefined;
  return (marked ?? described) === undefined ? undefined : valueOf(marked ?? described);
}

/** Each field that the map knowingly has otherwise than one of its headings, and the erratum that says why. */
const DEPARTURES = {
  'contrast@55': { erratum: 'contrast-name-shared', name: 'y_scale' },
  'osd_reset@173': { erratum: 'osd-reset-access', access: 'sc' },
  'reg_osd_enable@173': { erratum: 'osd-enable-is-spi', absent: true },
  'bksv@242': { erratum: 'addresses-not-given', topByteOnly: true },
};

/** Flags whose heading is silent on access, and the words that make them write-1-to-clear. */
const CLEARED_BY_ONE = { bksv_flag_int: [244, 'should be cleared by setting bksv_flag_int to 1'] };

function keysOf({ name, bits, page }) {
  const bare = DEPARTURES[`${name}@${page}`]?.name ?? name;
  const high = bits[0].address >> 8;
  if (high < 0xec) return [{ key: bare, shift: 0 }];
  const toTx1 = high < 0xf4 ? 0 : -0x800;
  return [
    { key: `tx1.${bare}`, shift: toTx1 },
    { key: `tx2.${bare}`, shift: toTx1 + 0x800 },
  ];
}

const printings = new Map();
for (const heading of headings.filter(({ name, page }) => !DEPARTURES[`${name}@${page}`]?.absent)) {
  for (const { key, shift } of keysOf(heading)) {
    const bits = heading.bits.map((range) => ({ ...range, address: range.address + shift }));
    printings.set(key, [...(printings.get(key) ?? []), { ...heading, bits }]);
  }
}

/** Fields that only a table or sentence gives, read from that table or sentence. */
function tabulatedFields() {
  const found = new Map();
  const byte = (address) => [{ address, msb: 7, lsb: 0 }];
  const add = (key, bits, access, page, value) => found.set(key, { bits, access, page, default: value });
  const addTx = (name, [range], ...rest) => {
    add(`tx1.${name}`, [range], ...rest);
    add(`tx2.${name}`, [{ ...range, address: range.address + 0x800 }], ...rest);
  };

  // Tables 35 to 41: the two addresses and names after each packet type's.
  for (let page = 195; page <= 200; page++) {
    for (const [, id, ...names] of textOf(page).matchAll(
      /(\w+_packet_id)\[7:0\] (?:Packet Type Value [\w ]+? R )?(\w+_(?:vers?|header1)) (\w+)/g,
    )) {
      const { address } = printings.get(id)[0].bits[0];
      const run = [1, 2].map((step) => `0x(?:E3)?${hex(address + step).slice(4)}`).join(' ');
      if (!new RegExp(run).test(textOf(page))) continue;
      names.forEach((name, i) => add(name, byte(address + 1 + i), 'ro', page));
    }
  }

  // Tables 50 and 51. The page break scattered the cells of the last three rows.
  const flag = (name, address, bit, page) => addTx(name, [{ address, msb: bit, lsb: bit }], 'w1c', page);
  const [, names, register, cells] = /Bit Name ((?:\w+_int )+)Table 50: .*?(0x\w+)(.*)/.exec(textOf(210));
  const positions = [...cells.matchAll(/(\d) (?:\(Second LSB\) )?When set to 1/g)].map((match) => Number(match[1]));
  names.match(/\w+/g).forEach((name, i) => flag(name, Number(register), positions[i], 210));
  flag('hpd_int', Number(register), Number(/hpd_int (\d)/.exec(textOf(211))[1]), 211);
  const [, errorBit, second] = /hdcp_error_int (\d) .*?Table 51: .*?(0x\w+)/.exec(textOf(211));
  flag('hdcp_error_int', Number(second), Number(errorBit), 211);

  // Tables 53 and 64: the first three rows.
  for (const [prefix, page] of Object.entries({ avi: 215, audioif: 237 })) {
    const addresses = textOf(page).match(/0xEC\w\w/g);
    const tops = /\[(\d):0\] \[(\d):0\] \[(\d):0\]/.exec(textOf(page)).slice(1);
    const defaults = textOf(page).match(/0b[01]+/g);
    ['version', 'length', 'checksum'].forEach((name, i) => {
      const range = { address: Number(addresses[i]), msb: Number(tops[i]), lsb: 0 };
      addTx(`${prefix}_${name}`, [range], 'rw', page, Number(defaults[i]));
    });
  }

  // §7.4.10.
  for (const [, name, high, low, msb, lsb] of textOf(263).matchAll(
    /(\w\w) \[9:0\] – Reg (\w+) \[7:0\], Reg (\w+) \[(\d):(\d)\]/g,
  )) {
    const bits = [...byte(Number(high)), { address: Number(low), msb: Number(msb), lsb: Number(lsb) }];
    add(name, bits, 'rw', 263, Number(new RegExp(`${name} = (0x\\w+)`).exec(textOf(263))[1]));
  }

  // Registers that the prose gives without a name.
  for (const [name, page, sentence] of [
    ['dpll_mode', 66, /1A (\w{4}) 0A – Put the DPLL/],
    ['yprpb_sync_en', 264, /sync on YPrPb \(Reg 0x(\w+), Bit (\d)/],
    ['rgb_sync_en', 264, /sync on RGB \(optional\) \(Reg 0x(\w+), Bit (\d)/],
    ['sd_macrovision', 267, /Macrovision bits \(Reg 0x(\w+), Bits \[(\d):(\d)/],
  ]) {
    const [, address, msb, lsb = msb] = sentence.exec(textOf(page));
    add(name, [{ address: parseInt(address, 16), msb: Number(msb ?? 7), lsb: Number(lsb ?? 0) }], 'rw', page);
  }
  return found;
}

const tabulated = tabulatedFields();
const summary = ({ bits, access, default: value, page }) => ({ bits: placeOf(bits), access, default: value, page });

describe('fields', () => {
  test('every bit range that the manual prints after "Address" belongs to a heading that was read', () => {
    const printed = lines.flatMap(({ text }) => [...text.matchAll(RANGE)]);
    expect(headings.flatMap(({ bits }) => bits)).toHaveLength(printed.length);
    expect(headings.length).toBeGreaterThan(600);
  });

  test('each heading is in the map with its bits, width, access, default and page', () => {
    for (const [key, all] of printings) {
      const field = REGISTER_MAP.findField(key);
      expect.soft(field, key).toBeDefined();
      for (const printed of field ? all : []) {
        const departure = DEPARTURES[`${printed.name}@${printed.page}`] ?? {};
        const expected = {
          bits: placeOf(printed.bits),
          width: printed.width,
          access: departure.access ?? (printed.name in CLEARED_BY_ONE ? 'w1c' : printed.access),
          default: all.map(defaultOf).find((value) => value !== undefined),
          page: all[0].page,
        };
        const actual = departure.topByteOnly ? { ...field, bits: field.bits.slice(0, 1), width: 8 } : field;
        expect.soft({ ...summary(actual), width: actual.width }, key).toEqual(expected);
        if (departure.erratum) expect.soft(field.errata, key).toContain(departure.erratum);
        if (!departure.topByteOnly) expect.soft(field.assumed, key).toBeUndefined();
      }
    }
    for (const [page, words] of Object.values(CLEARED_BY_ONE)) expect(textOf(page)).toContain(words);
  });

  test('each departure names an erratum about a page where the field is printed', () => {
    for (const [place, { erratum, absent }] of Object.entries(DEPARTURES)) {
      const [name, page] = place.split('@');
      expect(headings).toContainEqual(expect.objectContaining({ name, page: Number(page) }));
      expect(ERRATA.find(({ id }) => id === erratum)?.pages, place).toContain(Number(page));
      if (absent) expect(REGISTER_MAP.findField(name)).toBeUndefined();
    }
  });

  test('each field given by a table or sentence is in the map', () => {
    for (const [key, printed] of tabulated) {
      const field = REGISTER_MAP.findField(key);
      expect.soft(field && summary(field), key).toEqual(summary(printed));
    }
  });

  test('the map holds nothing else, unless it is marked as assumed', () => {
    const unexplained = REGISTER_MAP.fields.filter(
      ({ key, assumed }) => assumed === undefined && !printings.has(key) && !tabulated.has(key),
    );
    expect(unexplained.map(({ key }) => key)).toEqual([]);
  });

  test("every legal code is in the field's table", () => {
    for (const { key, codes } of REGISTER_MAP.fields.filter((field) => field.codes !== undefined)) {
      const printed = valuesOf(printings.get(key)[0]).values.match(/\w+/g).map(valueOf);
      expect.soft(printed, key).toEqual(expect.arrayContaining(codes));
    }
  });

  test('every section starts on or before the page of its field', () => {
    for (const { key, page, section } of REGISTER_MAP.fields) {
      const start = new RegExp(String.raw`(^|\s)${section.replaceAll('.', '\\.')}\.\s`);
      const started = [...PAGES].some(([at, text]) => at >= FIRST_PAGE && at <= page && start.test(text));
      expect.soft(started, `${key} §${section}`).toBe(true);
    }
  });
});

describe('memories and maps', () => {
  const memories = REGISTER_MAP.memories.filter(({ key }) => !key.startsWith('tx2.'));
  const addressesOf = ({ address, length }) => Array.from({ length }, (_, offset) => address + offset);

  test('each byte of a memory is listed from its page on, or an erratum says why not', () => {
    for (const memory of memories.filter(({ key }) => key !== 'tx1.edid')) {
      const text = textOf(memory.page, memory.page + 1);
      const [first, last] = [memory.address, memory.address + memory.length - 1].map((at) => hex(at & 0xff, 2));
      if (text.includes(`InfoFrame Map, Address ${first} to ${last}`)) continue;
      const short = memory.errata?.includes('tables-lack-map-byte');
      const unlisted = addressesOf(memory).filter((at) => !text.includes(short ? hex(at & 0xff, 2) : hex(at)));
      const misprinted = (at) => at === 0xf2c2 || at === 0xf2ef || (at >= 0xf2b0 && at <= 0xf2be);
      const excused = memory.errata?.includes('packet-table-addresses') ? misprinted : () => false;
      expect
        .soft(
          unlisted.filter((at) => !excused(at)).map((at) => hex(at)),
          memory.key,
        )
        .toEqual([]);
    }
  });

  test('each address that chapters 5 to 8 print is in a field or a memory, or an erratum says why not', () => {
    // The bounds of the maps are not registers.
    const text = textOf(187, 295).replace(/0x\w{4} – 0x\w{4}/g, '');
    const strays = [...new Set(text.match(/0x(1[AB]|[EF][0-9A-F])[0-9A-F]{2}\b/g))].filter(
      (at) => REGISTER_MAP.fieldsAt(Number(at)).length === 0 && !REGISTER_MAP.memoryAt(Number(at)),
    );
    // Both are system_pd as Table 43 has it: tx-reset-table-addresses.
    expect(strays).toEqual(['0xEC98', '0xF498']);
  });

  test('the maps are those of Table 2', () => {
    const [, titles, ranges] = /Register Map Name (.*?) I2C ADDRESS.*?Register Address (.*?) IO MAP/.exec(textOf(22));
    const spans = ranges.match(/0x\w+ to 0x\w+/g);
    const printed = titles.match(/\S.*?Map(?: 2)?/g).map((title, i) => `${title}: ${spans[i]}`);
    expect(MAPS.map(({ title, first, last }) => `${title}: ${hex(first)} to ${hex(last)}`).sort()).toEqual(
      printed.sort(),
    );
  });
});
