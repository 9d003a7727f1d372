import type { FormatName } from '../../../spec/formats/index.js';
import { isSameRaster, P2I_VIDS } from '../../../spec/tables/vsp-formats.js';
import type { VideoNode } from '../../../spec/video.js';
import type { Routing } from '../inputs/routing.js';
import type { Registers } from '../registers.js';

export interface P2iSetup {
  from: VideoNode;
  input: FormatName;
  /** After the PVSP in game mode with interlaced input: drop the lines that it made up. */
  keepOriginalLines?: boolean;
}

/** The main progressive to interlaced converter (§3.2.3.15, p. 135). */
export class P2i {
  constructor(
    private readonly chip: Registers,
    private readonly routing: Routing,
  ) {}

  async start({ from, input, keepOriginalLines = false }: P2iSetup): Promise<void> {
    const row = P2I_VIDS.find((entry) => isSameRaster(entry.input, input));
    if (!row) throw new RangeError(`the P2I takes 480p, 576p and 1080p, not ${input} (Table 27, p. 136)`);
    await this.routing.route({ p2i: from });
    await this.chip.write({ m_p2i_vid: row.vid, m_p2i_drop_line_as_pvsp_flag: keepOriginalLines });
    await this.chip.write({ m_p2i_enable: 1 });
  }
}
