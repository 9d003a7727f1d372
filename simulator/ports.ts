import type { HdcpReceiver, ProbePort } from '../instruments/roles/index.js';
import { steadyPin, type HdmiLink, type PinSignal, type SourceSignal, type VideoSignal } from './signals.js';
import { wire, wireSet, type Wire } from './wires.js';

// The wires that cross the edge of the board: all that an instrument can touch.

export const TRANSMITTERS = ['tx1', 'tx2'] as const;

export const SOURCE = wireSet('source', ['rx', 'ttl', 'exosd', 'master'], null as SourceSignal | null);
export const RX_FIVE_VOLTS = wire('rxFiveVolts', true);

export const DISPLAY_EDID = wireSet('displayEdid', TRANSMITTERS, null as Uint8Array | null);
export const DISPLAY_HOT_PLUG = wireSet('displayHotPlug', TRANSMITTERS, false);
/** A display in standby keeps hot plug high and drops its TMDS pull-ups. */
export const DISPLAY_STANDBY = wireSet('displayStandby', TRANSMITTERS, false);
/** Each read is one attempt to fetch the EDID. */
export const DISPLAY_ACKS_EDID = wireSet('displayAcksEdid', TRANSMITTERS, true);
export const DISPLAY_HDCP = wireSet('displayHdcp', TRANSMITTERS, null as HdcpReceiver | null);
export const LINK_ENCRYPTED = wireSet('linkEncrypted', TRANSMITTERS, false);
export const LINK = wireSet('link', TRANSMITTERS, null as HdmiLink | null);
/** Each read is one packet, so CTS may dither from read to read. */
export const ACR = wireSet('acr', TRANSMITTERS, null as { n: number; cts: number } | null);

/** As a capture device on the three buses takes it. */
export const TTL_OUT = wire<VideoSignal | null>('ttlOut', null);

const probes = new Map<ProbePort, Wire<PinSignal>>();

export function probe(port: ProbePort): Wire<PinSignal> {
  const found = probes.get(port) ?? wire(`probe.${port}`, steadyPin(0));
  probes.set(port, found);
  return found;
}
