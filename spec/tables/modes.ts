import type { FormatName } from '../formats/index.js';
import type { VideoNode } from '../video.js';
import type { Outlet } from './mux-codes.js';

/** The example that one of §2.1.2 to §2.1.15 gives: its video paths, without the OSD's contents. */
export interface OperatingMode {
  mode: number;
  page: number;
  purpose: string;
  inputs: Partial<Record<'ttl' | 'exosd' | 'rx', FormatName>>;
  /** In the order that video passes them. A blender keeps the format. */
  blocks: readonly (readonly [block: VideoNode, from: VideoNode, output?: FormatName])[];
  outputs: Partial<Record<Outlet, VideoNode>>;
  /** The encoder that gets the OSD alone, through the SVSP, while protected video goes to HDMI. */
  osdOnly?: readonly [Outlet, FormatName];
}

const [SD, ED, HD, FULL, FULL_I] = ['480i59.94', '480p59.94', '720p60', '1080p60', '1080i60'] as const;

// prettier-ignore
export const OPERATING_MODES: readonly OperatingMode[] = [
  { mode: 1, page: 26, purpose: 'three formats, with OSD on the SVSP output', inputs: { ttl: SD },
    blocks: [['pvsp', 'primary', FULL], ['svsp', 'pvsp', HD], ['blend1', 'svsp'], ['p2i', 'pvsp', FULL_I]],
    outputs: { tx1: 'pvsp', tx2: 'blend1', hdEncoder: 'p2i', sdEncoder: 'primary' } },
  { mode: 2, page: 28, purpose: 'three formats, with OSD blended after the PVSP', inputs: { ttl: SD },
    blocks: [['pvsp', 'primary', FULL], ['blend1', 'pvsp'], ['svsp', 'blend1', HD], ['p2i', 'blend1', FULL_I]],
    outputs: { tx1: 'blend1', tx2: 'svsp', hdEncoder: 'p2i', sdEncoder: 'primary' } },
  { mode: 3, page: 29, purpose: 'both scalers side by side, with OSD on the PVSP output', inputs: { rx: ED },
    blocks: [['pvsp', 'rx', FULL], ['svsp', 'rx', HD], ['blend1', 'pvsp']],
    outputs: { tx1: 'blend1', tx2: 'svsp', hdEncoder: 'blend1' } },
  { mode: 4, page: 30, purpose: 'three formats, with OSD blended before the PVSP', inputs: { ttl: ED },
    blocks: [['blend1', 'primary'], ['pvsp', 'blend1', FULL], ['svsp', 'pvsp', HD], ['p2i', 'pvsp', FULL_I]],
    outputs: { tx1: 'pvsp', tx2: 'svsp', hdEncoder: 'p2i' } },
  { mode: 5, page: 31, purpose: 'both scalers side by side, with OSD blended before them', inputs: { ttl: ED },
    blocks: [['blend1', 'primary'], ['pvsp', 'blend1', FULL], ['svsp', 'blend1', HD]],
    outputs: { tx1: 'pvsp', tx2: 'svsp', hdEncoder: 'blend1' } },
  { mode: 6, page: 32, purpose: 'both scalers side by side, with OSD on the SVSP output', inputs: { ttl: ED },
    blocks: [['pvsp', 'primary', FULL], ['svsp', 'primary', HD], ['blend1', 'svsp']],
    outputs: { tx1: 'pvsp', tx2: 'pvsp', hdEncoder: 'blend1' } },
  { mode: 7, page: 33, purpose: 'protected video on HDMI only, blended after the PVSP', inputs: { rx: HD },
    blocks: [['pvsp', 'rx', FULL], ['blend1', 'pvsp']],
    outputs: { tx1: 'blend1', tx2: 'blend1' }, osdOnly: ['hdEncoder', ED] },
  { mode: 8, page: 34, purpose: 'protected video on HDMI only, blended before the PVSP', inputs: { rx: HD },
    blocks: [['blend1', 'rx'], ['pvsp', 'blend1', FULL]],
    outputs: { tx1: 'pvsp', tx2: 'pvsp' }, osdOnly: ['sdEncoder', SD] },
  { mode: 9, page: 35, purpose: 'bypass, with no memory', inputs: { rx: HD },
    blocks: [],
    outputs: { tx1: 'rx', tx2: 'rx', hdEncoder: 'rx' } },
  { mode: 10, page: 36, purpose: 'the main picture of picture in picture', inputs: { rx: HD, exosd: ED },
    blocks: [['pvsp', 'rx', FULL], ['blend1', 'pvsp']],
    outputs: { tx1: 'blend1', tx2: 'blend1' }, osdOnly: ['hdEncoder', ED] },
  // The inset is bound for the OSD core, where it cannot be seen, so Tx2 stands in for that.
  { mode: 11, page: 37, purpose: 'the main picture, and the inset scaled by the SVSP', inputs: { rx: HD, exosd: HD },
    blocks: [['pvsp', 'rx', FULL], ['blend1', 'pvsp'], ['svsp', 'secondary', ED]],
    outputs: { tx1: 'blend1', tx2: 'svsp', hdEncoder: 'blend1' } },
  { mode: 12, page: 38, purpose: 'two zones, each through its own blender', inputs: { ttl: ED, rx: HD },
    blocks: [['pvsp', 'primary', FULL], ['blend1', 'pvsp'], ['blend2', 'rx']],
    outputs: { tx1: 'blend1', tx2: 'blend2' } },
  { mode: 13, page: 39, purpose: 'the main picture while the Rx brings an OSD', inputs: { ttl: FULL, rx: HD },
    blocks: [['blend1', 'primary']],
    outputs: { tx1: 'blend1', tx2: 'blend1' } },
  { mode: 14, page: 40, purpose: 'three independent streams', inputs: { exosd: SD, ttl: HD, rx: FULL },
    blocks: [['pvsp', 'secondary', FULL], ['p2i', 'rx', FULL_I]],
    outputs: { tx1: 'pvsp', tx2: 'p2i', hdEncoder: 'primary' } },
];
