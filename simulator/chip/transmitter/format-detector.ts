import { hTotal, matchFormat, vTotal, type VideoFormat, type VideoTiming } from '../../../spec/formats/index.js';
import * as FAULT from './faults.js';
import type { TxCore } from './tx-core.js';

const MIN_TMDS_HZ = 25e6;
const FACTORS = [1, 2, 4];
/** `pr_pll_manual` and `pr_value_manual` (p. 214). */
const MANUAL_FACTORS = [1, 2, 4, 4];
const PR_MODE = { max: 1, manual: 2 };
const VIC_CODES = 64;

/** `i2s_sf` (p. 223). */
const AUDIO_HZ: Record<number, number> = { 0: 44100, 2: 48000, 3: 32000, 8: 88200, 10: 96000, 12: 176400, 14: 192000 };
/** Assumed: the part of each blanking interval that holds no packet. */
const BLANKING_OVERHEAD = 62;
const PACKET_PIXELS = 32;

/** The line counts that `progressive_mode_info` tells apart, from code 1 (p. 213). */
const LINE_COUNTS: Record<number, readonly number[]> = { 240: [262, 263], 288: [312, 313, 314] };

export interface Repetition {
  /** How often each pixel is really sent. */
  factor: number;
  /** What the AVI InfoFrame says. */
  announced: number;
  vic: number;
}

export function repeated(timing: VideoTiming, factor: number): VideoTiming {
  if (factor === 1) return timing;
  return {
    ...timing,
    pixelClockHz: timing.pixelClockHz * factor,
    hActive: timing.hActive * factor,
    hFrontPorch: timing.hFrontPorch * factor,
    hSync: timing.hSync * factor,
    hBackPorch: timing.hBackPorch * factor,
  };
}

/** 0 unless the video is 240p or 288p. */
export function progressiveModeInfo(timing: VideoTiming): number {
  return timing.interlaced ? 0 : (LINE_COUNTS[timing.vActive]?.indexOf(vTotal(timing)) ?? -1) + 1;
}

/** The longer rasters of 240p and 288p differ from the shortest in their front porch alone. */
function recognise(timing: VideoTiming): VideoFormat | undefined {
  const extraLines = Math.max(0, progressiveModeInfo(timing) - 1);
  return matchFormat({ ...timing, vFrontPorch: timing.vFrontPorch - extraLines });
}

function vicOf(core: TxCore, timing: VideoTiming): number {
  const isWide = core.isSet('aspect_ratio') && !core.board.has(FAULT.VIC_IGNORES_ASPECT);
  const vic = recognise(timing)?.vics.at(isWide ? -1 : 0) ?? 0;
  return vic < VIC_CODES ? vic : 0;
}

function leastFactor({ pixelClockHz }: VideoTiming): number {
  return pixelClockHz < MIN_TMDS_HZ ? 2 : 1;
}

/** §6.10.2 (p. 212). */
export function detectedVic(core: TxCore, input: VideoTiming): number {
  return vicOf(core, repeated(input, leastFactor(input)));
}

function carriesAudio(core: TxCore, timing: VideoTiming): boolean {
  const packetsALine = Math.floor((hTotal(timing) - timing.hActive - BLANKING_OVERHEAD) / PACKET_PIXELS);
  const samplesAPacket = core.get('audioif_cc') > 1 ? 1 : 4;
  const samplesHz = (packetsALine * samplesAPacket * timing.pixelClockHz) / hTotal(timing);
  return samplesHz >= (AUDIO_HZ[core.get('i2s_sf')] ?? 0);
}

/** §6.10.3 (pp. 213-214). Beyond the least, the automatic modes choose only among factors that have a VIC. */
export function chooseRepetition(core: TxCore, input: VideoTiming): Repetition {
  const mode = core.get('pr_mode');
  if (mode >= PR_MODE.manual) {
    return {
      factor: MANUAL_FACTORS[core.get('pr_pll_manual')] ?? 1,
      announced: MANUAL_FACTORS[core.get('pr_value_manual')] ?? 1,
      vic: core.get('vic_manual'),
    };
  }
  const least = leastFactor(input);
  let factor = least;
  for (const more of FACTORS.filter((candidate) => candidate > least)) {
    const wantsMore = mode === PR_MODE.max || !carriesAudio(core, repeated(input, factor));
    if (wantsMore && vicOf(core, repeated(input, more)) > 0) factor = more;
  }
  return { factor, announced: factor, vic: vicOf(core, repeated(input, factor)) };
}
