export const DAC_PORTS = ['dac1', 'dac2', 'dac3', 'dac4', 'dac5', 'dac6'] as const;
export type DacPort = (typeof DAC_PORTS)[number];

/** In the order of the `dac*_sel` codes (§7.3, p. 253). With RGB output the last three are G, B and R. */
export const DAC_SIGNALS = ['cvbs', 'luma', 'chroma', 'y', 'pb', 'pr'] as const;
export type DacSignal = (typeof DAC_SIGNALS)[number];

/** Table 71, p. 257: registers 0xE48C to 0xE48F. */
export const TYPICAL_FSC = { ntsc: [0x1f, 0x7c, 0xf0, 0x21], pal: [0xcb, 0x8a, 0x09, 0x2a] } as const;

/** Table 72, pp. 257-258. A notch has three -3 dB points: down, up, and down again. */
export const SD_LUMA_FILTERS = [
  { name: 'LPF NTSC', code: 0, cornersMHz: [4.24] },
  { name: 'LPF PAL', code: 1, cornersMHz: [4.81] },
  { name: 'notch NTSC', code: 2, cornersMHz: [2.3, 4.9, 6.6] },
  { name: 'notch PAL', code: 3, cornersMHz: [3.1, 5.6, 6.4] },
  { name: 'SSAF', code: 4, cornersMHz: [6.45] },
  { name: 'CIF', code: 5, cornersMHz: [3.02] },
  { name: 'QCIF', code: 6, cornersMHz: [1.5] },
] as const;

export const SD_CHROMA_FILTERS = [
  { name: '0.65 MHz', code: 1, cornersMHz: [0.65] },
  { name: '1.0 MHz', code: 2, cornersMHz: [1] },
  { name: '1.3 MHz', code: 0, cornersMHz: [1.395] },
  { name: '2.0 MHz', code: 3, cornersMHz: [2.2] },
  { name: '3.0 MHz', code: 7, cornersMHz: [3.2] },
  { name: 'CIF', code: 5, cornersMHz: [0.65] },
  { name: 'QCIF', code: 6, cornersMHz: [0.5] },
] as const;

/** Table 73, p. 262. */
export const SAMPLE_COLOURS = [
  { name: 'white', y: 235, cr: 128, cb: 128 },
  { name: 'black', y: 16, cr: 128, cb: 128 },
  { name: 'red', y: 81, cr: 240, cb: 90 },
  { name: 'green', y: 145, cr: 34, cb: 54 },
  { name: 'blue', y: 41, cr: 110, cb: 240 },
  { name: 'yellow', y: 210, cr: 146, cb: 16 },
  { name: 'cyan', y: 170, cr: 16, cb: 166 },
  { name: 'magenta', y: 106, cr: 222, cb: 202 },
] as const;

/** Table 75, p. 267: the setup without pedestal. With one it is 7.5 IRE more. */
export const BRIGHTNESS_SAMPLES = [
  { code: 0x1e, ire: 15 },
  { code: 0x0f, ire: 7.5 },
  { code: 0x00, ire: 0 },
  { code: 0x71, ire: -7.5 },
] as const;

/** Where a gamma curve can be programmed (§7.4.17, p. 269). */
export const GAMMA_LOCATIONS = [24, 32, 48, 64, 80, 96, 128, 160, 192, 224] as const;

/** Equation 29, p. 270. */
export function gammaCurve(gamma: number): number[] {
  return GAMMA_LOCATIONS.map((location) => Math.round(((location - 16) / 224) ** gamma * 224 + 16));
}
