import type { FieldName } from '../../spec/registers/index.js';
import { AUDIO_FAULTS } from './audio.js';
import { ENCODER_FAULTS } from './encoder.js';
import { INPUTS_FAULTS } from './inputs.js';
import { RECEIVER_FAULTS } from './receiver.js';
import { SYSTEM_FAULTS } from './system.js';
import { TRANSMITTER_FAULTS } from './transmitter.js';
import { VSP_FAULTS } from './vsp.js';
import type { Fault, Unobservable } from './fault.js';

const AREAS = [
  INPUTS_FAULTS,
  VSP_FAULTS,
  TRANSMITTER_FAULTS,
  AUDIO_FAULTS,
  RECEIVER_FAULTS,
  ENCODER_FAULTS,
  SYSTEM_FAULTS,
];

export const FAULTS: readonly Fault[] = AREAS.flatMap((area) => area.named);
export const UNOBSERVABLE: readonly Unobservable[] = AREAS.flatMap((area) => area.unobservable);
export const NOT_MODELLED: Partial<Record<FieldName, string>> = Object.fromEntries(
  AREAS.flatMap((area) => Object.entries(area.notModelled)),
);
