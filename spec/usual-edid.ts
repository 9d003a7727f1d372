import { buildEdid } from './edid/index.js';

/** What the bench's displays offer unless a test or the bench file says otherwise: all that the ADV8005 can send. */
export function usualEdid(): Uint8Array {
  return buildEdid({
    name: 'adv8005-hil',
    maxTmdsMHz: 300,
    hdmiVics: [1, 2, 3, 4],
    deepColour: { bits30: true, bits36: true, y444: true },
  });
}
