import type { Edge } from '../instruments/roles/index.js';
import { fieldRateHz, type VideoTiming } from '../spec/formats/index.js';
import type { Packet } from '../spec/infoframes/index.js';
import type { ColourDepth, Encoding, Pixel } from '../spec/video.js';

/** Video as it is now: a snapshot of the registers that shape it, good for any frame. */
export interface VideoSignal {
  /** With the clock as it really runs, errors included. */
  timing: VideoTiming;
  /** The board's time at the first active pixel of frame 0. */
  startSeconds: number;
  /** `y` is the row of the whole frame. In interlaced video `frame` counts fields; even ones carry the even rows. */
  pixel(x: number, y: number, frame: number): Pixel;
}

/** What a generator puts on an input. */
export interface SourceSignal extends VideoSignal {
  encoding: Encoding;
  bits: ColourDepth;
  isHdmi: boolean;
  /** As the generator's own clock makes it. */
  audioHz?: number;
  packets: readonly Packet[];
  avMute: boolean;
  /** When this signal began. */
  sinceSeconds: number;
}

/** What leaves a transmitter. `video` has its pixel repetition applied. */
export interface HdmiLink {
  video: VideoSignal;
  tmdsHz: number;
  bits: ColourDepth;
  isHdmi: boolean;
  /** The packets of one video field, but for audio samples and ACR. */
  packets(field: number): Packet[];
}

/** What a probe sees on one pin. Times are the board's, in seconds. */
export interface PinSignal {
  volts(seconds: number): number;
  /** The first such edge after this time, or `null` if none is coming. */
  nextEdge(afterSeconds: number, edge: Edge): number | null;
  /** What a counter reads, for a pin that repeats steadily. */
  frequencyHz?: number;
}

export function steadyPin(volts: number): PinSignal {
  return { volts: () => volts, nextEdge: () => null };
}

export interface PulseTrain {
  frequencyHz: number;
  /** The time of one rising edge. */
  riseSeconds: number;
  /** The share of the period spent high. */
  duty: number;
  lowVolts: number;
  highVolts: number;
}

export function pulsePin({ frequencyHz, riseSeconds, duty, lowVolts, highVolts }: PulseTrain): PinSignal {
  const cyclesAt = (seconds: number): number => (seconds - riseSeconds) * frequencyHz;
  return {
    frequencyHz,
    volts: (seconds) => (cyclesAt(seconds) - Math.floor(cyclesAt(seconds)) < duty ? highVolts : lowVolts),
    nextEdge: (afterSeconds, { volts, slope }) => {
      if (volts <= lowVolts || volts >= highVolts) return null;
      const phase = slope === 'rising' ? 0 : duty;
      return riseSeconds + (Math.floor(cyclesAt(afterSeconds) - phase) + 1 + phase) / frequencyHz;
    },
  };
}

/** The frame (or field) on the wire at this time. */
export function frameAt({ timing, startSeconds }: VideoSignal, seconds: number): number {
  return Math.floor((seconds - startSeconds) * fieldRateHz(timing));
}

export function mapPixels<Signal extends VideoSignal>(signal: Signal, change: (pixel: Pixel) => Pixel): Signal {
  return { ...signal, pixel: (x: number, y: number, frame: number) => change(signal.pixel(x, y, frame)) };
}
