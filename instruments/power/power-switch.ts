import { z } from 'zod';
import type { InstrumentContext } from '../instrument-type.js';
import type { Instrument } from '../instrument.js';
import type { Power } from '../roles/index.js';

/** Assumed: UG-707 gives no time for a board's supplies to come up. */
const DEFAULT_START_MS = 1000;

export const powerShape = {
  startMs: z
    .int()
    .min(0)
    .max(120_000)
    .optional()
    .describe(`The wait after switching on a board that was found off; ${DEFAULT_START_MS} unless given`),
};

export interface PowerSwitch extends Pick<Instrument, 'identify' | 'close'> {
  set: Power['set'];
  /** True only if that is certain. */
  isOn(): Promise<boolean>;
}

export function powerInstrument(
  device: PowerSwitch,
  { startMs = DEFAULT_START_MS }: { startMs?: number },
  { name, clock }: InstrumentContext,
): Instrument {
  return {
    name,
    connections: [{ role: 'power', port: 'board', methods: { set: device.set } }],
    identify: () => device.identify(),
    async restore() {
      if (await device.isOn()) return;
      await device.set(true);
      await clock.sleep(startMs, 'overhead');
    },
    close: () => device.close(),
  };
}

/** For a switch that cannot be read back: it counts as on only after this process has switched it on. */
export function blindSwitch(identity: string, move: Power['set']): PowerSwitch {
  let isKnownOn = false;
  return {
    async set(isOn) {
      isKnownOn = false;
      await move(isOn);
      isKnownOn = isOn;
    },
    isOn: async () => isKnownOn,
    identify: async () => identity,
    close: async () => undefined,
  };
}
