import { z } from 'zod';
import { instrumentShape, type InstrumentConfig, type InstrumentType } from '../instrument-type.js';
import type { Connection, Demand } from '../instrument.js';
import { linkKey, linkShape, ScpiLink, type LinkConfig } from './link.js';
import { beyondReach, insist, probesSchema, type Probe } from './probes.js';
import type { ScopeModel } from './scope-dialect.js';
import { ScopeInput } from './scope.js';

const CHANNELS = 4;
/** One count in the last of five digits. */
const COUNTER_RESOLUTION_PPM = 100;

export interface ScopeConfig extends InstrumentConfig, LinkConfig {
  wiring: Probe[];
  bandwidthHz?: number;
  counter?: boolean;
}

export function scopeType(type: string, model: ScopeModel): InstrumentType<ScopeConfig> {
  return {
    summary: `${model.title}: waveforms, and frequency to five digits`,
    schema: z
      .strictObject({
        type: z.literal(type),
        ...linkShape,
        ...instrumentShape,
        bandwidthHz: z
          .number()
          .positive()
          .optional()
          .describe(`The scope's bandwidth; ${model.bandwidthHz / 1e6} MHz unless given`),
        counter: z.boolean().optional().describe('Also offer its built-in counter, on a bench without a better one'),
        wiring: probesSchema(CHANNELS, model.inputOhms),
      })
      // The bench puts the stated figure in place of the client's, and no calibration adds a digit to the counter.
      .refine(({ counter, uncertainty }) => !counter || (uncertainty?.ppm ?? Infinity) >= COUNTER_RESOLUTION_PPM, {
        path: ['uncertainty', 'ppm'],
        message: `a five-digit counter is no better than ${COUNTER_RESOLUTION_PPM} ppm`,
      }),
    identityKey: linkKey,
    create(config, { name, clock }) {
      const link = new ScpiLink(name, config, model);
      const dialect = model.dialect(link, clock);
      const { bandwidthHz = model.bandwidthHz } = config;
      const ppm = config.uncertainty?.ppm ?? model.uncertainty.ppm;
      const counterPpm = config.uncertainty?.ppm ?? ppm + COUNTER_RESOLUTION_PPM;

      const connections = config.wiring.flatMap((probe): Connection[] => {
        const input = new ScopeInput(link, model, dialect, probe);
        const scope: Connection = {
          role: 'scope',
          port: probe.port,
          methods: { capture: input.capture.bind(input), captureOnce: input.captureOnce.bind(input) },
          refuses: (_method, demand) => beyondReach(probe, demand, bandwidthHz, ppm),
          uncertainty: model.uncertainty,
        };
        const cannotCount = (demand: Demand): string | undefined =>
          (demand.hertz ?? Infinity) < model.counterHz.min
            ? `it counts nothing below ${model.counterHz.min} Hz`
            : beyondReach(probe, demand, Math.min(bandwidthHz, model.counterHz.max), counterPpm);
        const counter: Connection = {
          role: 'counter',
          port: probe.port,
          methods: {
            async frequency(gate) {
              insist(name, cannotCount({ hertz: gate.expectedHz }));
              return input.frequency(gate);
            },
          },
          refuses: (_method, demand) => cannotCount(demand),
          uncertainty: { ppm: counterPpm },
        };
        return config.counter ? [scope, counter] : [scope];
      });
      return link.asInstrument(connections);
    },
  };
}
