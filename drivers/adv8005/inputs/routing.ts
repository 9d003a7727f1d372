import type { FieldName } from '../../../spec/registers/index.js';
import type { VideoNode } from '../../../spec/video.js';
import type { FieldValues, Registers } from '../registers.js';

const TO_OUTPUT = ['primary', 'pvsp', 'p2i', 'blend1', 'svsp', 'secondary', 'rx', 'blend2'] as const;
const TO_BLENDER = ['primary', 'svsp', 'pvsp', 'secondary', 'rx'] as const;

/** Each mux's field, and its sources in the order of their codes (§2.2.1, pp. 42-43; §2.2.2.3, p. 47). */
const MUXES = {
  tx1: ['tx1_inp_sel', TO_OUTPUT],
  tx2: ['tx2_inp_sel', TO_OUTPUT],
  hdEncoder: ['hd_enc_inp_sel', TO_OUTPUT],
  sdEncoder: ['sd_enc_inp_sel', TO_OUTPUT],
  ttlOut: ['ttl_out_sel', TO_OUTPUT],
  svsp: ['svsp_inp_sel', ['primary', 'blend1', 'pvsp', 'rawOsd', 'secondary', 'rx', 'hps']],
  pvsp: ['pvsp_inp_sel', ['primary', 'blend1', 'secondary', 'rx', 'svsp', 'hps']],
  p2i: ['p2i_inp_sel', ['pvsp', 'blend1', 'secondary', 'rx', 'primary']],
  blend1: ['osd_blend_inp_sel', TO_BLENDER],
  blend2: ['osd_blend_inp_2_sel', TO_BLENDER],
} as const satisfies Record<string, readonly [FieldName, readonly VideoNode[]]>;

export type Mux = keyof typeof MUXES;
export type Routes = Partial<Record<Mux, VideoNode>>;

/** The field values for these routes, for a block that writes them along with its own. */
export function routeFields(routes: Routes): FieldValues {
  const values: FieldValues = {};
  for (const [mux, from] of Object.entries(routes) as [Mux, VideoNode | undefined][]) {
    if (from === undefined) continue;
    const [field, sources]: readonly [FieldName, readonly VideoNode[]] = MUXES[mux];
    if (!sources.includes(from)) throw new RangeError(`${mux} takes ${sources.join(', ')}, but not ${from} (§2.2.1)`);
    values[field] = sources.indexOf(from);
  }
  return values;
}

/** The muxes of the digital core (Figure 25, p. 41). */
export class Routing {
  constructor(private readonly chip: Registers) {}

  async route(routes: Routes): Promise<void> {
    await this.chip.ensure(routeFields(routes));
  }
}
