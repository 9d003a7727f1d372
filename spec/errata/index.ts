import { CONFLICTS } from './conflicts.js';
import type { Finding } from './finding.js';
import { FOUND_AUDIO } from './found-audio.js';
import { FOUND_ENCODER } from './found-encoder.js';
import { FOUND_INPUTS } from './found-inputs.js';
import { FOUND_RECEIVER } from './found-receiver.js';
import { FOUND_SYSTEM } from './found-system.js';
import { FOUND_TRANSMITTER } from './found-transmitter.js';
import { FOUND_VSP } from './found-vsp.js';
import { MISREADINGS } from './misreadings.js';
import { MISSING } from './missing.js';
import { WRONG } from './wrong.js';

const FINDINGS = [
  ...WRONG,
  ...CONFLICTS,
  ...MISREADINGS,
  ...MISSING,
  ...FOUND_AUDIO,
  ...FOUND_ENCODER,
  ...FOUND_INPUTS,
  ...FOUND_RECEIVER,
  ...FOUND_SYSTEM,
  ...FOUND_TRANSMITTER,
  ...FOUND_VSP,
] as const;

export type ErratumId = (typeof FINDINGS)[number]['id'];

export interface Erratum extends Finding {
  readonly id: ErratumId;
}

/** Where UG-707 Rev. 0 is wrong, unclear or silent. Found by arithmetic and cross-reading, not on silicon. */
export const ERRATA: readonly Erratum[] = FINDINGS;

export function erratum(id: ErratumId): Erratum {
  const found = ERRATA.find((candidate) => candidate.id === id);
  if (found === undefined) throw new RangeError(`there is no erratum ${id}`);
  return found;
}
