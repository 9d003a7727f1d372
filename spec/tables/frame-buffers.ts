import { fieldRateHz, frameHeight, type VideoTiming } from '../formats/index.js';
import type { FieldName } from '../registers/index.js';
import type { Size } from '../video.js';
import { cropFields } from './vsp-fields.js';
import { coreTiming, formatOfVid, INPUT_VIDS, OUTPUT_VIDS, SCALERS, type Scaler } from './vsp-formats.js';

/** A field's value, from a chip, a dump or the simulator. */
export type FieldReader = (name: FieldName) => number;

export interface MemoryBuffer {
  /** The register that holds `start`. */
  field: FieldName;
  scaler: Scaler;
  kind: 'field' | 'motion' | 'rnr';
  start: number;
  bytes: number;
}

export interface Overlap {
  first: MemoryBuffer;
  second: MemoryBuffer;
  bytes: number;
}

/** Table 23, p. 119, by `ex_mem_data_format`. */
const BYTES_PER_PIXEL = [4, 3, 4, 2];

/** Seven, or four in low latency mode, for interlaced video (§2.2.5.3, p. 71). Four for progressive is assumed. */
const AUTOMATIC_COUNT = { motionAdaptive: 7, other: 4 };

export function fieldBufferFields(scaler: Scaler): FieldName[] {
  return ([0, 1, 2, 3, 4, 5, 6] as const).map((index) => `${scaler}_fieldbuffer${index}_addr` as const);
}

function timingOfVid(read: FieldReader, scaler: Scaler, side: 'input' | 'output'): VideoTiming | undefined {
  const table = (side === 'input' ? INPUT_VIDS : OUTPUT_VIDS)[scaler];
  const name = formatOfVid(table, read(`${scaler}_autocfg_${side}_vid`));
  return name && coreTiming(name);
}

/** Game mode (§3.2.1.6, p. 112) or DDR bypass (§3.3.3.4, p. 154). */
export function bypassesMemory(read: FieldReader, scaler: Scaler): boolean {
  if (scaler === 'pvsp') return read('pvsp_bypass_ddr_mode') === 1;
  if (read('svsp_man_set_ddr_bypass') === 1) return read('svsp_ddr_bypass') === 1;
  const [input, output] = [timingOfVid(read, scaler, 'input'), timingOfVid(read, scaler, 'output')];
  if (!input || !output) return false;
  const heights = [input.vActive, output.vActive];
  return heights.includes(720) && heights.includes(1080) && fieldRateHz(input) === fieldRateHz(output);
}

function pvspStoredSize(read: FieldReader, input: VideoTiming | undefined): Size {
  const crop = cropFields('pvsp_vim_crop');
  let size = { width: read('pvsp_vin_h'), height: read('pvsp_vin_v') };
  if (input && read('pvsp_man_input_res') === 0) size = { width: input.hActive, height: frameHeight(input) };
  if (read(crop.enable) === 1) size = { width: read(crop.width), height: read(crop.height) };
  return read('pvsp_vim_d_scal_enable') === 1 ? { ...size, width: read('pvsp_vim_d_scal_out_width') } : size;
}

/** The SVSP scales before it stores. */
function svspStoredSize(read: FieldReader): Size {
  if (read('svsp_man_scal_out_enable') === 1) {
    return { width: read('svsp_vim_scal_out_width'), height: read('svsp_vim_scal_out_height') };
  }
  const output = read('svsp_man_dp_timing_enable') === 1 ? undefined : timingOfVid(read, 'svsp', 'output');
  return output
    ? { width: output.hActive, height: frameHeight(output) }
    : { width: read('svsp_dp_decount'), height: read('svsp_dp_activeline') };
}

/** What one scaler's settings call for, running or not: Equations 19 to 22 (pp. 109, 123, 125, 141). */
export function buffersOf(read: FieldReader, scaler: Scaler): MemoryBuffer[] {
  if (bypassesMemory(read, scaler)) return [];
  const input = timingOfVid(read, scaler, 'input');
  const { width, height } = scaler === 'pvsp' ? pvspStoredSize(read, input) : svspStoredSize(read);
  const pixels = width * height;
  const isInterlaced = input?.interlaced === true;
  const hasHistory = scaler === 'pvsp' && read('pvsp_frc_low_latency_mode') === 0;
  const isAdaptive = hasHistory && isInterlaced;
  const count = read(`${scaler}_fieldbuf_num`) || AUTOMATIC_COUNT[isAdaptive ? 'motionAdaptive' : 'other'];
  const frameBytes = pixels * (BYTES_PER_PIXEL[read(`${scaler}_ex_mem_data_format`)] ?? 0);

  const buffers = (kind: MemoryBuffer['kind'], fields: FieldName[], bytes: number): MemoryBuffer[] =>
    fields.map((field) => ({ field, scaler, kind, start: read(field), bytes: Math.ceil(bytes) }));
  return [
    ...(isAdaptive ? buffers('motion', ['pvsp_motionbuf0_addr', 'pvsp_motionbuf1_addr'], pixels / 4) : []),
    ...(hasHistory && read('di_rnr_enable') === 1
      ? buffers('rnr', ['pvsp_rnrbuf0_addr', 'pvsp_rnrbuf1_addr'], pixels)
      : []),
    ...buffers('field', fieldBufferFields(scaler).slice(0, count), frameBytes / (isInterlaced ? 2 : 1)),
  ];
}

/** The buffers of the scalers that are running. */
export function buffersInUse(read: FieldReader): MemoryBuffer[] {
  return SCALERS.filter((scaler) => read(`${scaler}_enable_ffs`) === 1 && read(`${scaler}_bypass`) === 0).flatMap(
    (scaler) => buffersOf(read, scaler),
  );
}

export function endOf({ start, bytes }: MemoryBuffer): number {
  return start + bytes;
}

export function overlapsIn(buffers: readonly MemoryBuffer[]): Overlap[] {
  return buffers
    .flatMap((first, index) =>
      buffers.slice(index + 1).map((second) => ({
        first,
        second,
        bytes: Math.min(endOf(first), endOf(second)) - Math.max(first.start, second.start),
      })),
    )
    .filter(({ bytes }) => bytes > 0);
}

/** §2.2.5.3, p. 71, as printed. */
export const SINGLE_MEMORY_ADDRESSES = [5184000, 9331200, 13478400, 17625600, 21772800, 25920000, 27578880] as const;
