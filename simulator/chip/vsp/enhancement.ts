import type { FieldName } from '../../../spec/registers/index.js';
import type { Board } from '../../board.js';
import { FAULT } from './faults.js';
import { mix, nearest, restyled, withLuma, type Plane } from './plane.js';

// The real algorithms are proprietary. These stand-ins only act in the directions that §3.2.3.6 to §3.2.3.10 state.

/** Where on the screen a function works (§3.2.3.14, p. 134). */
export type Reach = 'nowhere' | 'upper' | 'lower' | 'everywhere';

export interface Enhancement {
  reach: Record<'motion' | 'lowAngle' | 'cadence' | 'cue' | 'rnr' | 'mnr' | 'bnr', Reach>;
  disabledCadences: number;
  /** Each is the share of the artefact that is taken out. */
  strength: Record<'rnr' | 'mnr' | 'bnr', number>;
  sharpness: number;
}

/** Luma differences below this are noise, and above it picture. */
const NOISE = 24 * 16;
const BLOCK = 8;

export function reaches(reach: Reach, y: number, height: number): boolean {
  return reach === 'everywhere' || reach === (y < height / 2 ? 'upper' : 'lower');
}

function blockStrength({ registers }: Board): number {
  const shares = [
    registers.get('di_bnr_edge_offset') / 96,
    registers.get('di_bnr_global_strength_gain') / 12,
    registers.get('di_bnr_detect_scale_line') / 9,
    registers.get('di_bnr_scale_global_hori') / 6,
    registers.get('di_bnr_scale_global_vert') / 6,
    registers.isSet('di_bnr_disable_local_detect') ? 0.9 : 1,
  ];
  return Math.min(
    1,
    shares.reduce((product, share) => product * share),
  );
}

export function readEnhancement(board: Board): Enhancement {
  const { registers } = board;
  const hasHistory = !registers.isSet('pvsp_bypass_ddr_mode') && !registers.isSet('pvsp_frc_low_latency_mode');
  const isDemo = registers.isSet('pvsp_demo_window_enable');
  const [window, rest] = registers.isSet('pvsp_demo_window_use_lower_screen')
    ? (['lower', 'upper'] as const)
    : (['upper', 'lower'] as const);
  const reachOf = (isOn: boolean, demo: FieldName, inDemo: Reach = window): Reach =>
    !isOn ? 'nowhere' : isDemo && registers.isSet(demo) ? inDemo : 'everywhere';
  const findsCadence = hasHistory && registers.isSet('di_cadence_enable') && !board.has(FAULT.cadenceBlind);
  return {
    reach: {
      motion: reachOf(hasHistory && !board.has(FAULT.alwaysBob), 'pvsp_demo_window_intra_field_enable', rest),
      lowAngle: reachOf(registers.isSet('di_ulai_enable'), 'pvsp_demo_window_ulai_enable'),
      cadence: reachOf(findsCadence, 'pvsp_demo_window_cadence_enable'),
      cue: reachOf(hasHistory && registers.isSet('di_cue_enable'), 'pvsp_demo_window_cue_enable'),
      rnr: reachOf(hasHistory && registers.isSet('di_rnr_enable'), 'pvsp_demo_window_rnr_enable'),
      mnr: reachOf(registers.isSet('di_mnr_enable'), 'pvsp_demo_window_mnr_enable'),
      bnr: reachOf(registers.isSet('di_bnr_enable'), 'pvsp_demo_window_bnr_enable'),
    },
    disabledCadences: registers.get('di_fd_disabled_cadence'),
    strength: {
      rnr: registers.get('di_rnr_level') / 4,
      mnr: Math.min(1, (registers.get('di_mnr_level') * (registers.get('di_mnr_th_min') + 4)) / 30),
      bnr: blockStrength(board),
    },
    sharpness: registers.isSet('di_sharpness_enable') ? 0.5 + registers.getSigned('pvsp_srscal_scale_gain') / 2048 : 0,
  };
}

function within(plane: Plane, reach: Reach, at: Plane['at']): Plane {
  if (reach === 'nowhere') return plane;
  return restyled(plane, (x, y, frame) => (reaches(reach, y, plane.height) ? at(x, y, frame) : plane.at(x, y, frame)));
}

/** Moves luma toward the mean of itself and a neighbour, unless the two differ by more than noise does. */
function calmed(plane: Plane, reach: Reach, strength: number, neighbour: Plane['at']): Plane {
  return within(plane, reach, (x, y, frame) => {
    const pixel = plane.at(x, y, frame);
    const step = neighbour(x, y, frame)[1] - pixel[1];
    return Math.abs(step) < NOISE ? withLuma(pixel, pixel[1] + (strength * step) / 2) : pixel;
  });
}

function chromaFiltered(plane: Plane, reach: Reach): Plane {
  return within(plane, reach, (x, y, frame) => {
    const pixel = plane.at(x, y, frame);
    const around = mix(nearest(plane, x, y - 2, frame), nearest(plane, x, y + 2, frame), 0.5);
    return withLuma(mix(pixel, around, 0.5), pixel[1]);
  });
}

function sharpened(plane: Plane, gain: number): Plane {
  if (gain === 0) return plane;
  return restyled(plane, (x, y, frame) => {
    const pixel = plane.at(x, y, frame);
    const around = (nearest(plane, x - 1, y, frame)[1] + nearest(plane, x + 1, y, frame)[1]) / 2;
    return withLuma(pixel, pixel[1] + gain * (pixel[1] - around));
  });
}

export function enhanced(plane: Plane, { reach, strength, sharpness }: Enhancement, wasInterlaced: boolean): Plane {
  const cue = chromaFiltered(plane, wasInterlaced ? reach.cue : 'nowhere');
  const rnr = calmed(cue, reach.rnr, strength.rnr, (x, y, frame) => cue.at(x, y, frame - 1));
  const mnr = calmed(rnr, reach.mnr, strength.mnr, (x, y, frame) => nearest(rnr, x + 1, y, frame));
  const acrossBorder = (x: number): number => (x % BLOCK === 0 ? x - 1 : x % BLOCK === BLOCK - 1 ? x + 1 : x);
  const bnr = calmed(mnr, reach.bnr, strength.bnr, (x, y, frame) => nearest(mnr, acrossBorder(x), y, frame));
  return sharpened(bnr, sharpness);
}
