import type { InstrumentType } from '../instrument-type.js';
import { powerCommand } from './command.js';
import { dp800 } from './dp800.js';
import { usbRelay } from './usb-relay.js';

export const POWER_TYPES: Record<string, InstrumentType> = {
  'usb-relay': usbRelay,
  'rigol-dp800': dp800,
  'power-command': powerCommand,
};
