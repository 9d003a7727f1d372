import { VIDEO_NODES } from '../../spec/video.js';
import type { VideoSignal } from '../signals.js';
import { wire, wireSet } from '../wires.js';

// The digital core of Figure 25 (p. 41). Inside it video is 4:4:4 with repeated pixels taken out: 480i is 720 wide.

/** What each block puts out. */
export const OUTPUT_OF = wireSet('outputOf', VIDEO_NODES, null as VideoSignal | null);

/** What its mux gives each block. */
export const INPUT_OF = wireSet(
  'inputOf',
  ['tx1', 'tx2', 'hdEncoder', 'sdEncoder', 'ttlOut', 'pvsp', 'svsp', 'p2i', 'blend1', 'blend2'],
  null as VideoSignal | null,
);

/** The Serial Video Rx's video as on the link, ahead of the RX input channel; `null` until it locks. */
export const RECEIVED = wire<VideoSignal | null>('received', null);
