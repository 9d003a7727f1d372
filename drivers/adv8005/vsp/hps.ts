import type { VideoNode } from '../../../spec/video.js';
import type { Routing } from '../inputs/routing.js';
import type { Registers } from '../registers.js';

export interface HpsSetup {
  from: VideoNode;
  /** Mode 0 passes more detail and rejects less aliasing. 1 unless told. */
  filter?: 0 | 1 | 'bypass';
  /** Which pixel of each pair is kept; the second unless told. */
  keep?: 'first' | 'second' | 'both';
}

/** The horizontal pre-scaler (§3.5, p. 160). */
export class Hps {
  constructor(
    private readonly chip: Registers,
    private readonly routing: Routing,
  ) {}

  async start({ from, filter = 1, keep = 'second' }: HpsSetup): Promise<void> {
    await this.routing.route({ hps: from });
    await this.chip.write({
      hps_power_down: 0,
      hps_filt_bypass: filter === 'bypass',
      hps_filt_mode: filter === 'bypass' ? undefined : filter,
      hps_bypass_downsample: keep === 'both',
      hps_phase_sel_downsample: keep !== 'first',
    });
  }
}
