import { execa } from 'execa';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/cli/main.js');

const scratch = mkdtempSync(join(tmpdir(), 'adv8005-hil-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A new folder holding these files; it goes when the test file ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}

/** The built command, as a user runs it. Never throws. */
export function cli(args, options = {}) {
  return execa(process.execPath, [CLI, ...args], {
    cwd: scratch,
    reject: false,
    stdin: 'ignore',
    timeout: 110_000,
    ...options,
  });
}
