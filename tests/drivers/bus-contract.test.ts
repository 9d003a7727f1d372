import { describe, test } from 'vitest';
import { BRIDGE_TYPES } from '../../simulator/emulators/bridges/index.js';
import { busContract } from './bus-contract.mjs';
import { openForTest, servedMemory } from './bus-support.js';

// i2c-dev needs a kernel: tests/interop/kernel-rig.test.ts runs these cases on it.
describe.each(BRIDGE_TYPES)('%s', (type) => {
  test.each(Object.keys(busContract))('%s', async (title) => {
    const { memory, bridge } = await servedMemory(type, { strictTiming: true });
    await busContract[title](await openForTest({ ...bridge.config, timeoutMs: 20_000 }), memory, {});
  });
});
