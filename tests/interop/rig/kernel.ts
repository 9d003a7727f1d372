import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';

const FETCH_TIMEOUT_MS = 600_000;
// depmod and modprobe are not on an ordinary user's path.
const run = execa({ timeout: FETCH_TIMEOUT_MS, env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, LC_ALL: 'C' } });

/** Debian's current kernel, unpacked once under `cache` and never installed. */
export async function fetchKernel(cache) {
  const { stdout } = await run`apt-cache depends linux-image-amd64`;
  const version = /Depends: linux-image-(\S+)/.exec(stdout)?.[1];
  if (!version) throw new Error('apt knows no linux-image-amd64; run "apt-get update"');
  const root = join(cache, version);
  if (!existsSync(root)) await unpack(version, cache, root);
  return { version, root, image: join(root, 'boot', `vmlinuz-${version}`) };
}

/** Works aside and renames, because several test files may be here at once. */
async function unpack(version, cache, root) {
  await mkdir(cache, { recursive: true });
  const scratch = await mkdtemp(join(cache, 'fetch-'));
  try {
    await run({ cwd: scratch })`apt-get download linux-image-${version}`;
    const [archive] = await readdir(scratch);
    await run({ cwd: scratch })`dpkg-deb -x ${archive} root`;
    await run`depmod -b ${join(scratch, 'root')} ${version}`;
    await rename(join(scratch, 'root'), root).catch((error) => {
      if (!existsSync(root)) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** The files of these modules and of those they need, in loading order. */
export async function moduleFiles({ root, version }, names) {
  const { stdout } = await run`modprobe -d ${root} -S ${version} -C /dev/null --show-depends -a ${names}`;
  return [...new Set(Array.from(stdout.matchAll(/^insmod (\S+)/gm), (match) => match[1]))];
}
