import { beforeAll, expect, test } from 'vitest';
import { busContract } from '../drivers/bus-contract.mjs';
import { RIG_TIMEOUT_MS, runInRig } from './rig/index.js';

const CONTRACT_CASES = Object.keys(busContract).length;
const CHECKS_BY_GROUP = {
  'node-hid on CP2112': CONTRACT_CASES,
  'node-hid on MCP2221': CONTRACT_CASES,
  'i2ctransfer on hid-cp2112': 1,
  'i2ctransfer on hid-mcp2221': 1,
  'I2C_RDWR on hid-cp2112': CONTRACT_CASES,
  'I2C_RDWR on hid-mcp2221': CONTRACT_CASES,
  'i2c-bus on hid-cp2112': CONTRACT_CASES,
  adapters: 5,
};

let rig;

beforeAll(async () => {
  rig = await runInRig({
    modules: ['uhid', 'hid-generic', 'i2c-dev', 'hid-cp2112', 'hid-mcp2221'],
    // Each emulated device keeps one thread waiting on /dev/uhid.
    script: 'UV_THREADPOOL_SIZE=12 node tests/interop/rig/bridges-guest.mjs',
  });
}, RIG_TIMEOUT_MS);

test.each(Object.entries(CHECKS_BY_GROUP))('%s', (group, count) => {
  const lines = rig.stdout.split('\n').filter(Boolean);
  const checks = lines.map((line) => JSON.parse(line)).filter((check) => check.group === group);
  expect(checks.filter((check) => check.error !== null)).toEqual([]);
  expect(checks, `${rig.stderr}\n${rig.kernelLog}`).toHaveLength(count);
});
