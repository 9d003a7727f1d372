import { onTestFinished } from 'vitest';
import { serveBridge } from '../../simulator/emulators/bridges/index.js';
import { createBoard, i2cConnector } from '../../simulator/index.js';

export async function servedBench() {
  const bridge = await serveBridge('i2cdriver', i2cConnector(createBoard()));
  onTestFinished(() => bridge.close());
  return { dut: { bus: bridge.config } };
}
