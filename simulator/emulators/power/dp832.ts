import type { Board } from '../../board.js';
import { flag, numberIn, outOfRange } from '../scpi/commands.js';
import { serveScpi, type ScpiServer } from '../scpi/server.js';

interface Output {
  isOn: boolean;
  volts: number;
  amps: number;
}

export interface ServedSupply extends Omit<ScpiServer, 'url'> {
  /** Its entry in a bench file. */
  readonly config: { type: 'rigol-dp800'; address: string; outputs: { channel: number }[] };
  /** As the front panel shows them. */
  readonly outputs: readonly Output[];
}

const TOP_VOLTS = [32, 32, 5.3];
const TOP_AMPS = 3.2;

/** The board hangs on output `channel`, which the lab has set to 5 V. */
export async function serveDp832(board: Board, channel = 1): Promise<ServedSupply> {
  const outputs = [1, 2, 3].map((number) => ({ isOn: number === channel && board.isPowered, volts: 5, amps: 3 }));
  let selected = 1;
  const change = (number: number, setting: Partial<Output>): void => {
    const output = outputs[number - 1];
    if (!output) throw outOfRange();
    Object.assign(output, setting);
    if (number === channel) board.setPower(output.isOn && output.volts > 0);
  };
  const { url, ...server } = await serveScpi(board, {
    identity: 'RIGOL TECHNOLOGIES,DP832,EMULATED,00.01.16',
    noError: '0,"No error"',
    commandMs: 5,
    reset: () => outputs.forEach((_, index) => change(index + 1, { isOn: false, volts: 0, amps: 3 })),
    commands: {
      ':INSTrument:NSELect': (value) => void (selected = numberIn(value, 1, outputs.length)),
      '[:SOURce]:VOLTage': (value) => change(selected, { volts: numberIn(value, 0, TOP_VOLTS[selected - 1] ?? 0) }),
      '[:SOURce]:CURRent': (value) => change(selected, { amps: numberIn(value, 0, TOP_AMPS) }),
      ':OUTPut[:STATe]': (value) => change(selected, { isOn: flag(value) }),
      ':OUTPut[:STATe]?': () => (outputs[selected - 1]?.isOn ? 'ON' : 'OFF'),
    },
  });
  return { ...server, outputs, config: { type: 'rigol-dp800', address: url, outputs: [{ channel }] } };
}
