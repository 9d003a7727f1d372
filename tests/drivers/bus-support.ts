import { onTestFinished } from 'vitest';
import { openBus } from '../../drivers/bus/index.js';
import { serveBridge } from '../../simulator/emulators/bridges/index.js';
import { Memory } from './bus-contract.mjs';

/** A memory behind an emulated bridge, closed when the test ends. */
export async function servedMemory(type, options = {}) {
  const memory = new Memory();
  const bridge = await serveBridge(type, memory, options);
  onTestFinished(() => bridge.close());
  return { memory, bridge };
}

export async function openForTest(config) {
  const bus = await openBus(config);
  onTestFinished(() => bus.close());
  return bus;
}
