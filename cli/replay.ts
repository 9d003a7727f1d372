import type { Define } from './command.js';
import type { ReplayOptions } from './replay/replay-run.js';

export const define: Define = (command) =>
  void command
    .argument('<dir>', "a run's folder")
    .option('--bench <file>', "a bench file to take moved registers and a lab's own suites from; it is not touched")
    .option('--all', 'list every read, also those that signals explain')
    .option('--json', 'print every read as JSON')
    .addHelpText('after', '\nThe exit status is 1 if there is a difference that nothing explains.')
    .action(async (path: string, options: ReplayOptions) =>
      (await import('./replay/replay-run.js')).replay(path, options),
    );
