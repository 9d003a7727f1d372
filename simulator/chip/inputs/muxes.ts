import type { FieldName } from '../../../spec/registers/index.js';
import type { VideoNode } from '../../../spec/video.js';
import type { Board } from '../../board.js';
import { INPUT_FAULT } from '../../faults/inputs.js';
import { INPUT_OF, OUTPUT_OF } from '../core-wires.js';

type Mux = keyof typeof INPUT_OF;
/** The code that picks each source. The driver has a table of its own. */
type Codes = Partial<Record<VideoNode, number>>;

const OUTPUT: Codes = { primary: 0, pvsp: 1, p2i: 2, blend1: 3, svsp: 4, secondary: 5, rx: 6, blend2: 7 };
const BLENDER: Codes = { primary: 0, svsp: 1, pvsp: 2, secondary: 3, rx: 4 };

const MUXES: Record<Mux, { select: FieldName; codes: Codes }> = {
  tx1: { select: 'tx1_inp_sel', codes: OUTPUT },
  tx2: { select: 'tx2_inp_sel', codes: OUTPUT },
  hdEncoder: { select: 'hd_enc_inp_sel', codes: OUTPUT },
  sdEncoder: { select: 'sd_enc_inp_sel', codes: OUTPUT },
  ttlOut: { select: 'ttl_out_sel', codes: OUTPUT },
  pvsp: { select: 'pvsp_inp_sel', codes: { primary: 0, blend1: 1, secondary: 2, rx: 3, svsp: 4, hps: 5 } },
  svsp: { select: 'svsp_inp_sel', codes: { primary: 0, blend1: 1, pvsp: 2, rawOsd: 3, secondary: 4, rx: 5, hps: 6 } },
  p2i: { select: 'p2i_inp_sel', codes: { pvsp: 0, blend1: 1, secondary: 2, rx: 3, primary: 4 } },
  blend1: { select: 'osd_blend_inp_sel', codes: BLENDER },
  blend2: { select: 'osd_blend_inp_2_sel', codes: BLENDER },
};

function asBuilt(board: Board): typeof MUXES {
  return {
    ...MUXES,
    ...(board.has(INPUT_FAULT.crossedMux) && { tx1: { ...MUXES.tx1, codes: { ...OUTPUT, secondary: 6, rx: 5 } } }),
    ...(board.has(INPUT_FAULT.sharedMux) && { tx2: MUXES.tx1 }),
    ...(board.has(INPUT_FAULT.blenderMux) && { blend1: MUXES.blend2, blend2: MUXES.blend1 }),
  };
}

/** Figure 25 (p. 41). A code that the manual does not list selects nothing. */
export function installMuxes(board: Board): void {
  for (const [mux, { select, codes }] of Object.entries(asBuilt(board))) {
    const sources = new Map(Object.entries(codes).map(([node, code]) => [code, OUTPUT_OF[node as VideoNode]]));
    board.wires.drive(INPUT_OF[mux as Mux], () => {
      const source = sources.get(board.registers.get(select));
      return source ? board.wires.read(source) : null;
    });
  }
}
