import type { Define } from './command.js';
import type { PrecheckOptions } from './precheck/audit.js';
import { withBenchOptions } from './reg/on-bench.js';
import { withSurroundingsOptions } from './script/surroundings.js';

export const define: Define = (command) =>
  void withSurroundingsOptions(withBenchOptions(command))
    .argument('[dump]', 'the same as --dump')
    .option('--dump <file>', 'audit a saved register dump, and touch no board')
    .option('--move-probes', 'let the bench switch a scope or counter onto a clock lane')
    .option('--out <dir>', "the run's own folder (default: reports/runs/<time>)")
    .option('--no-report', 'leave out report/')
    .option('--serial <text>', "the board's serial number, for the record")
    .option('--firmware <text>', 'a label for its firmware')
    .option('--json', 'print run.json and nothing else')
    .action(async (file: string | undefined, options: PrecheckOptions) =>
      (await import('./precheck/audit.js')).precheck(file, options),
    );
