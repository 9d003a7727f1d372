export type Tx = 'tx1' | 'tx2';

/** Each of Tx2's four maps lies this far above Tx1's (Table 42, page 203). */
export const TX2_OFFSET = 0x0800;

const TABLE_2 = [
  { name: 'io', title: 'IO Map', first: 0x1a00, last: 0x1bff },
  { name: 'dpll', title: 'DPLL Map', first: 0xe000, last: 0xe0ff },
  { name: 'rx_main', title: 'Rx Main Map', first: 0xe200, last: 0xe2ff },
  { name: 'rx_infoframe', title: 'Rx InfoFrame Map', first: 0xe300, last: 0xe3ff },
  { name: 'encoder', title: 'Encoder Map', first: 0xe400, last: 0xe4ff },
  { name: 'svsp', title: 'Secondary VSP Map', first: 0xe600, last: 0xe6ff },
  { name: 'pvsp', title: 'Primary VSP Map', first: 0xe800, last: 0xe8ff },
  { name: 'pvsp2', title: 'Primary VSP Map 2', first: 0xe900, last: 0xe9ff },
  { name: 'tx1_main', title: 'Tx1 Main Map', first: 0xec00, last: 0xecff },
  { name: 'tx1_edid', title: 'Tx1 EDID Map', first: 0xee00, last: 0xeeff },
  { name: 'tx1_udp', title: 'Tx1 UDP Map', first: 0xf200, last: 0xf2ff },
  { name: 'tx1_test', title: 'Tx1 Test Map', first: 0xf300, last: 0xf3ff },
  { name: 'tx2_main', title: 'Tx2 Main Map', first: 0xf400, last: 0xf4ff },
  { name: 'tx2_edid', title: 'Tx2 EDID Map', first: 0xf600, last: 0xf6ff },
  { name: 'tx2_udp', title: 'Tx2 UDP Map', first: 0xfa00, last: 0xfaff },
  { name: 'tx2_test', title: 'Tx2 Test Map', first: 0xfb00, last: 0xfbff },
] as const;

export type MapName = (typeof TABLE_2)[number]['name'];

export interface MapInfo {
  readonly name: MapName;
  readonly title: string;
  readonly first: number;
  /** Inclusive. */
  readonly last: number;
}

/** The subaddress ranges of Table 2 (page 22), in address order. */
export const MAPS: readonly MapInfo[] = TABLE_2;

const BY_HIGH_BYTE = Array.from({ length: 256 }, (_, high) =>
  MAPS.find(({ first, last }) => first >> 8 <= high && high <= last >> 8),
);

export function mapAt(address: number): MapInfo | undefined {
  return Number.isInteger(address) ? BY_HIGH_BYTE[Math.floor(address / 256)] : undefined;
}

/** For the project's own data, where an address outside every map is a bug. */
export function mapNameAt(address: number): MapName {
  const map = mapAt(address);
  if (map === undefined) throw new RangeError(`subaddress ${address} lies in no map`);
  return map.name;
}
