import type { Scaler } from '../../../spec/tables/vsp-formats.js';
import type { Board } from '../../board.js';
import { FAULT } from './faults.js';
import type { Schedule } from './schedule.js';

const LINE_SPAN = 2 ** 12;
/** Bounds the work after a long wait. */
const MOST_FRAMES = 2000;

/** The latency readbacks (§3.2.1.5, p. 112; §3.3.1.5, p. 143). */
export function installLatencyMeter(board: Board, scaler: Scaler, scheduleNow: () => Schedule | undefined): void {
  const { registers } = board;
  let extremes: { min: number; max: number } | undefined;
  let watchedUntil = 0;

  board.onUpdate(() => {
    const since = watchedUntil;
    watchedUntil = board.seconds;
    if (!registers.isSet(`${scaler}_frc_latency_measure_en`)) return void (extremes = undefined);
    const schedule = scheduleNow();
    if (!schedule || (extremes && board.has(FAULT.staleLatency))) return;
    const last = schedule.outputFrameAt(board.seconds);
    for (let frame = Math.max(schedule.outputFrameAt(since), last - MOST_FRAMES); frame <= last; frame++) {
      const { frames, lines } = schedule.latencyAt(frame);
      const packed = frames * LINE_SPAN + lines;
      extremes = { min: Math.min(extremes?.min ?? packed, packed), max: Math.max(extremes?.max ?? packed, packed) };
    }
  });

  const now = (): { frames: number; lines: number } => {
    const schedule = scheduleNow();
    return schedule?.latencyAt(schedule.outputFrameAt(board.seconds)) ?? { frames: 0, lines: 0 };
  };
  registers.provide(`${scaler}_rb_frame_latency`, () => now().frames);
  registers.provide(`${scaler}_rb_hsync_latency`, () => now().lines);
  registers.provide(`${scaler}_rb_min_latency`, () => extremes?.min ?? 0);
  registers.provide(`${scaler}_rb_max_latency`, () => extremes?.max ?? 0);
}
