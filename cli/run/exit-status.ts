let status: number | undefined;

/** Playwright ends the process with a status of its own, in which skipping every test is a pass. This has the last word. */
export function exitWith(next: number): void {
  if (status === undefined) process.on('exit', () => (process.exitCode = status));
  status = next;
}
