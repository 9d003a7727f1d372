import type { Edge } from '../../spec/probe-ports.js';

export interface Acquisition {
  /** The window's length, and its start after the trigger. */
  seconds: number;
  startSeconds?: number;
  /** What the screen must span, in volts at the board. A narrow span gives finer steps. */
  minVolts: number;
  maxVolts: number;
  /** On the captured channel. Free-running if left out. */
  trigger?: Edge;
  /** Triggered sweeps to average. */
  averages?: number;
  /** At least this many samples; 1000 unless told. */
  points?: number;
}

/** Volts at the board, so with probe and buffer gain taken out. Samples beyond the screen sit at its edge. */
export interface Waveform {
  startSeconds: number;
  stepSeconds: number;
  volts: Float64Array;
}

export interface Scope {
  /** `null` if the trigger never comes. */
  capture(acquisition: Acquisition): Promise<Waveform | null>;
  /** Arms a single sweep, then runs `cause`: for what happens only once. */
  captureOnce(acquisition: Acquisition & { trigger: Edge }, cause: () => Promise<void>): Promise<Waveform | null>;
}
