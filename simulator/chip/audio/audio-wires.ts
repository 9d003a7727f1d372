import type { ReceivedAudio } from '../../../instruments/roles/index.js';
import { wire, wireSet } from '../../wires.js';

/** An IEC 60958 stream, already told apart into subframes. */
export interface BiphaseLine {
  kind: 'biphase';
  rateHz: number;
  word(frame: number, side: number): number;
  channelStatus: Uint8Array;
}

/** What one AUD_IN pin carries. */
export type AudioLine =
  | BiphaseLine
  /** The level in each SCLK period, counted from the start of a left channel. */
  | { kind: 'serial'; bit(period: number): number }
  | { kind: 'lrclk'; rateHz: number }
  | { kind: 'dsd' | 'sdif3'; word: number };

export interface AudioPins {
  /** AUD_IN[0] to AUD_IN[5]. */
  lines: readonly (AudioLine | undefined)[];
  sclkHz?: number;
  mclkHz?: number;
  dsdClkHz?: number;
}

const TRANSMITTERS = ['tx1', 'tx2'] as const;

export const LRCLK_PIN = 5;
export const STATUS_BYTES = 24;

export const AUDIO_IN = wire<AudioPins>('audioIn', { lines: [] });
/** The audio packets on each link. */
export const AUDIO_OUT = wireSet('audioOut', TRANSMITTERS, null as ReceivedAudio | null);
export const ARC_IN = wireSet('arcIn', TRANSMITTERS, null as BiphaseLine | null);
export const ARC_OUT = wireSet('arcOut', TRANSMITTERS, null as BiphaseLine | null);
