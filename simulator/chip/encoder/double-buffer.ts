import type { Board } from '../../board.js';
import type { Raster } from './raster.js';

export interface Buffering<Settings> {
  /** The registers that can be double buffered, as ranges with both ends included. */
  ranges: readonly (readonly [number, number])[];
  enable: 'db_en' | 'db_en_hdtv';
  read(): Settings;
  raster(): Raster | undefined;
}

/** Builds a stage from the settings, and gives the one in force at each moment. */
export type Buffered<Settings> = <Stage>(build: (settings: Settings) => Stage) => (seconds: number) => Stage;

/** A write takes effect at once, or with the next field if double buffering is on (§7.4.15, p. 267). */
export function doubleBuffer<Settings>(board: Board, buffering: Buffering<Settings>): Buffered<Settings> {
  // Two are kept, oldest first, because a burst of writes may straddle the start of a field.
  let earlier: { settings: Settings; untilSeconds: number }[] = [];
  board.onReset(['enc_reset'], () => (earlier = []));
  board.registers.routeWrites((address) => {
    if (address >> 8 !== 0xe4 || !buffering.ranges.some(([from, to]) => address >= from && address <= to)) return;
    if (earlier.some(({ untilSeconds }) => untilSeconds >= board.seconds)) return;
    const raster = board.registers.isSet(buffering.enable) ? buffering.raster() : undefined;
    const untilSeconds = raster?.nextFieldSeconds(board.seconds) ?? board.seconds;
    earlier = [...earlier.slice(-1), { settings: buffering.read(), untilSeconds }];
    return undefined;
  });

  return <Stage>(build: (settings: Settings) => Stage) => {
    const [held, current] = [earlier, build(buffering.read())];
    const old: Stage[] = [];
    return (seconds: number) => {
      const index = held.findIndex(({ untilSeconds }) => seconds < untilSeconds);
      const then = held[index];
      return then ? (old[index] ??= build(then.settings)) : current;
    };
  };
}
