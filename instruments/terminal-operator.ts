import { openSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { ReadStream, WriteStream } from 'node:tty';
import { BenchError, messageOf } from '../spec/errors.js';
import type { Operator } from './instrument-type.js';

export const OPERATOR_DEADLINE_MS = 10 * 60_000;

/** Talks on the controlling terminal, because a Playwright worker's own streams are pipes. */
export const terminalOperator: Operator = {
  async ask(question) {
    const { input, output } = openTerminal();
    const lines = createInterface({ input, output, terminal: false });
    try {
      return await lines.question(`\n${question} `, { signal: AbortSignal.timeout(OPERATOR_DEADLINE_MS) });
    } catch {
      throw new BenchError('operator', `no answer within ${OPERATOR_DEADLINE_MS / 60_000} minutes`);
    } finally {
      lines.close();
      input.destroy();
      output.destroy();
    }
  },
};

function openTerminal(): { input: ReadStream; output: WriteStream } {
  const [reading, writing] =
    process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];
  try {
    return { input: new ReadStream(openSync(reading, 'r')), output: new WriteStream(openSync(writing, 'w')) };
  } catch (error) {
    throw new BenchError('operator', `there is no terminal to ask on (${messageOf(error)})`, 'Run without --operator');
  }
}
