// Runs in the guest, and prints one JSON line for each check; kernel-rig.test.ts judges them.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { busIdentityKey, openBus } from '../../../dist/drivers/bus/index.js';
import { Cp2112Emulator } from '../../../dist/simulator/emulators/bridges/cp2112.js';
import { Mcp2221Emulator } from '../../../dist/simulator/emulators/bridges/mcp2221.js';
import { Wire } from '../../../dist/simulator/emulators/bridges/wire.js';
import { ADDRESS, at, busContract, Memory } from '../../drivers/bus-contract.mjs';
import { plugIn, reportDescriptor } from './uhid.mjs';

const run = promisify(execFile);
const timeoutMs = 20_000;
const IGNORE_SPECIAL_DRIVERS = '/sys/module/hid/parameters/ignore_special_drivers';

const CP2112 = reportDescriptor([
  ...Object.entries({ 1: 1, 2: 4, 3: 1, 4: 2, 5: 2, 6: 13 }).map(([id, length]) => ['feature', Number(id), length]),
  ...[0x10, 0x11, 0x12, 0x14, 0x15, 0x17].map((id) => ['output', id, 63]),
  ...[0x13, 0x16].map((id) => ['input', id, 63]),
]);
const MCP2221 = reportDescriptor(['input', 'output'].map((kind) => [kind, 0, 64]));

async function check(group, title, body) {
  let error = null;
  try {
    await body();
  } catch (thrown) {
    error = thrown.stack;
  }
  writeSync(1, `${JSON.stringify({ group, title, error })}\n`);
}

async function withBus(config, body) {
  const bus = await openBus({ ...config, timeoutMs });
  try {
    await body(bus);
  } finally {
    await bus.close();
  }
}

async function checkContract(group, config, memory, differences = {}) {
  for (const [title, body] of Object.entries(busContract)) {
    await check(group, title, () => withBus(config, (bus) => body(bus, memory, differences)));
  }
}

async function eventually(what, find) {
  for (let attempt = 0; attempt < 400; attempt++) {
    const found = find();
    if (found) return found;
    await sleep(50);
  }
  throw new Error(`${what} did not appear`);
}

function busNamed(prefix) {
  const isIt = (node) => readFileSync(`/sys/class/i2c-dev/${node}/name`, 'utf8').startsWith(prefix);
  return eventually(prefix, () => readdirSync('/sys/class/i2c-dev').find(isIt)?.slice('i2c-'.length));
}

async function board(Emulator, descriptor, { serialNumber, addsReportId } = {}) {
  const memory = new Memory();
  const wire = new Wire(memory);
  const emulator = new Emulator(wire);
  if (serialNumber) emulator.info.serialNumber = serialNumber;
  return { memory, wire, unplug: await plugIn(emulator, descriptor, { addsReportId }) };
}

function checkI2ctransfer(group, bus, memory) {
  return check(group, 'writes, reads with a repeated START, and fails on a NACK', async () => {
    const i2ctransfer = (messages) => run('i2ctransfer', ['-y', bus, ...messages.split(' ')]);
    await i2ctransfer('w4@0x0d 0x1a 0x03 0x5a 0xc3');
    memory.events = [];
    assert.equal((await i2ctransfer('w2@0x0d 0x1a 0x03 r2')).stdout.trim(), '0x5a 0xc3');
    assert.deepEqual(memory.events, ['S', 0x1a, 0x1a, 0x03, 'Sr', 0x1b, 'read', 'read', 'P']);
    await assert.rejects(i2ctransfer('w2@0x20 0 0'), /Sending messages failed/);
  });
}

const readOne = (bus) => bus.writeRead(ADDRESS, at(0), 1);
const benchError = (message) => ({ name: 'BenchError', message });

/** Without the bridges' own drivers, hid-generic takes them and only hidraw is on offer. */
async function throughHidraw() {
  const first = await board(Cp2112Emulator, CP2112, { serialNumber: 'FIRST' });
  await eventually('hidraw0', () => existsSync('/dev/hidraw0'));
  const second = await board(Cp2112Emulator, CP2112, { serialNumber: 'SECOND' });
  const mcp = await board(Mcp2221Emulator, MCP2221);
  await eventually('hidraw2', () => existsSync('/dev/hidraw2'));
  await checkContract('node-hid on CP2112', { type: 'cp2112', serial: 'SECOND' }, second.memory);
  await checkContract('node-hid on MCP2221', { type: 'mcp2221' }, mcp.memory);

  await check('adapters', 'two identical ones are told apart, never guessed', async () => {
    await assert.rejects(openBus({ type: 'cp2112' }), benchError(/several devices match.*FIRST.*SECOND/));
    assert.deepEqual(first.memory.events, []);
    symlinkSync('/dev/hidraw0', '/tmp/first');
    assert.equal(await busIdentityKey({ type: 'cp2112', path: '/tmp/first' }), 'hid:/dev/hidraw0');
    assert.equal(await busIdentityKey({ type: 'cp2112', serial: 'FIRST' }), 'hid:/dev/hidraw0');
    assert.notEqual(await busIdentityKey({ type: 'cp2112', serial: 'SECOND' }), 'hid:/dev/hidraw0');
  });
  await check('adapters', 'one unplugged under node-hid is a bench error', () =>
    withBus({ type: 'mcp2221' }, async (bus) => {
      await mcp.unplug();
      await assert.rejects(readOne(bus), benchError(/^MCP2221: /));
    }),
  );
  await first.unplug();
  await second.unplug();
}

async function throughKernelDrivers() {
  const cp = await board(Cp2112Emulator, CP2112);
  const cpBus = await busNamed('CP2112');
  const mcp = await board(Mcp2221Emulator, MCP2221, { addsReportId: true });
  const mcpBus = await busNamed('MCP2221');
  await checkI2ctransfer('i2ctransfer on hid-cp2112', cpBus, cp.memory);
  await checkI2ctransfer('i2ctransfer on hid-mcp2221', mcpBus, mcp.memory);

  const viaCp = { type: 'i2c-dev', bus: Number(cpBus) };
  const viaMcp = { type: 'i2c-dev', bus: `/dev/i2c-${mcpBus}` };
  await checkContract('I2C_RDWR on hid-cp2112', viaCp, cp.memory, { hidesDataNack: true });
  await checkContract('I2C_RDWR on hid-mcp2221', viaMcp, mcp.memory, { triesSubaddress: true });
  const differences = { hidesDataNack: true, stopsBeforeRead: true };
  await checkContract('i2c-bus on hid-cp2112', { ...viaCp, read: 'write-stop-read' }, cp.memory, differences);

  await check('adapters', 'one reached through i2c-dev or hidraw has one lock key', async () => {
    assert.equal(await busIdentityKey(viaCp), await busIdentityKey({ type: 'cp2112' }));
  });
  await check('adapters', 'a stuck bus under i2c-dev is a bench error', () =>
    withBus(viaMcp, async (bus) => {
      mcp.wire.sda = 'shorted';
      await assert.rejects(bus.recover(), benchError(/ETIMEDOUT.*power/));
      mcp.wire.sda = 'free';
      await bus.recover();
    }),
  );
  await check('adapters', 'one unplugged under i2c-dev is a bench error', () =>
    withBus(viaCp, async (bus) => {
      void cp.unplug(); // The kernel finishes removing an adapter only once it is closed.
      await eventually('the removal', () => !existsSync(`/dev/i2c-${cpBus}`));
      await assert.rejects(readOne(bus), benchError(/^I2C adapter \/dev\/i2c-\d+: /));
    }),
  );
}

try {
  writeFileSync(IGNORE_SPECIAL_DRIVERS, '1');
  await throughHidraw();
  writeFileSync(IGNORE_SPECIAL_DRIVERS, '0');
  await throughKernelDrivers();
} catch (error) {
  writeSync(2, `${error.stack}\n`);
}
// Reads of /dev/uhid block their threads, which an orderly exit would wait for.
process.kill(process.pid, 'SIGKILL');
