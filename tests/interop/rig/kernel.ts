import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';

const FETCH_TIMEOUT_MS = 600_000;
// depmod and modprobe are not on an ordinary user's path.
const run = execa({ timeout: FETCH_TIMEOUT_MS, env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, LC_ALL: 'C' } });

// Debian 12's default kernel is 6.1, whose hid-mcp2221 hears no reply while probing, and wedges the emulator.
const KERNEL_PACKAGES = ['linux-image-6.12-amd64', 'linux-image-amd64'];

/** Debian's kernel, unpacked once under `cache` and never installed. */
export async function fetchKernel(cache) {
  const { stdout } = await run`apt-cache depends ${KERNEL_PACKAGES}`;
  const version = /Depends: linux-image-((?!6\.1\.)\S+)/.exec(stdout)?.[1];
  if (!version) throw new Error('apt knows no kernel of 6.12 or later; run "apt-get update"');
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
