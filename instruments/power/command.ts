import { z } from 'zod';
import { commandSchema, instrumentShape, type InstrumentType } from '../instrument-type.js';
import { runCommand } from '../run-command.js';
import { blindSwitch, powerInstrument, powerShape } from './power-switch.js';

const DEFAULT_TIMEOUT_MS = 30_000;

const schema = z.strictObject({
  type: z.literal('power-command'),
  ...instrumentShape,
  ...powerShape,
  on: commandSchema.describe('Switches the board on, and does no harm if it is on already'),
  off: commandSchema.describe('Switches the board off'),
  timeoutMs: z.int().min(10).max(600_000).optional().describe(`For either command; ${DEFAULT_TIMEOUT_MS} unless given`),
});

export const powerCommand: InstrumentType<z.infer<typeof schema>> = {
  schema,
  summary: "the lab's own commands: the board's power",
  create(config, context) {
    const { on, off, timeoutMs = DEFAULT_TIMEOUT_MS } = config;
    const move = async (isOn: boolean): Promise<void> =>
      void (await runCommand(context.name, isOn ? on : off, context.folder, timeoutMs));
    return powerInstrument(blindSwitch(`the command ${on[0]}`, move), config, context);
  },
};
