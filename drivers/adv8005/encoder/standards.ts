import { fieldRateHz, format, vTotal, type FormatName } from '../../../spec/formats/index.js';

/** In the order of `sd_enc_ip_mode` (p. 252), with subcarrier cycles a line (BT.470) and 27 MHz clocks a line. */
const SD_STANDARDS = {
  ntsc: { code: 0, lines: 525, cycles: 455 / 2, clocks: 1716 },
  pal: { code: 1, lines: 625, cycles: 1135 / 4 + 1 / 625, clocks: 1728 },
  'pal-m': { code: 2, lines: 525, cycles: 909 / 4, clocks: 1716 },
  'pal-n': { code: 3, lines: 625, cycles: 917 / 4 + 1 / 625, clocks: 1728 },
};
export type SdStandard = keyof typeof SD_STANDARDS;

/**
 * `hd_enc_ip_mode` by lines a frame, scan and field rate (p. 252). CTA-861's 720p24 and 1250-line 1080i are left out:
 * their clocks are not those of the SMPTE standards that the encoder takes.
 */
const HD_CODES: Record<string, number> = {
  '525p60': 0,
  '625p50': 3,
  '750p60': 5,
  '750p50': 6,
  '750p30': 7,
  '750p25': 8,
  '1125p60': 11,
  '1125p50': 12,
  '1125i60': 13,
  '1125i50': 14,
  '1125p30': 15,
  '1125p25': 16,
  '1125p24': 17,
};

export function hdStandardCode(name: FormatName): number {
  const timing = format(name);
  const code = HD_CODES[`${vTotal(timing)}${timing.interlaced ? 'i' : 'p'}${Math.round(fieldRateHz(timing))}`];
  if (code === undefined || timing.standard !== 'CTA-861' || timing.hActive === 640) {
    throw new RangeError(`the ED/HD encoder does not take ${name} (Table 69, p. 252)`);
  }
  return code;
}

export interface SdSettings {
  sd_enc_ip_mode: number;
  sd_non_interlaced: boolean;
  fsc: number;
}

/** NTSC or PAL, by the format's lines, unless told. */
export function sdSettings(name: FormatName, standard?: SdStandard): SdSettings {
  const timing = format(name);
  const lines = timing.vActive === 240 ? 525 : timing.vActive === 288 ? 625 : undefined;
  const chosen = SD_STANDARDS[standard ?? (lines === 625 ? 'pal' : 'ntsc')];
  if (chosen.lines !== lines || fieldRateHz(timing) > 61) {
    throw new RangeError(`the SD encoder does not take ${name}${standard ? ` as ${standard}` : ''} (Table 69, p. 252)`);
  }
  // Equation 27, p. 256.
  const fsc = Math.round((chosen.cycles / chosen.clocks) * 2 ** 32);
  return { sd_enc_ip_mode: chosen.code, sd_non_interlaced: !timing.interlaced, fsc };
}
