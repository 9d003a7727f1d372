import type { Demand } from '../instrument.js';

/** What neither generator can do. */
export function extrasRefusal({ clockOffsetPpm, packets, avMute, ancillary }: Demand): string | undefined {
  if (clockOffsetPpm) return 'it cannot offset its clock';
  if (packets?.length) return 'it cannot send given packets';
  if (avMute) return 'it cannot signal AV mute';
  return ancillary ? 'it cannot send ancillary data' : undefined;
}

/** No source gives the accuracy of either generator's clock. */
export const ASSUMED_CLOCK_PPM = 50;
