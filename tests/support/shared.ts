import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** A path under the `shared` folder beside the checkout. Interop tests fail, never skip, without it. */
export function sharedPath(...parts) {
  const path = resolve(import.meta.dirname, '../../../shared', ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing; the interop tests need it`);
  return path;
}
