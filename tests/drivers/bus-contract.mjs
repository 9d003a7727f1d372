// Plain JavaScript and node:assert, so that the same cases run under vitest and inside the kernel rig.
import assert from 'node:assert/strict';

export const ADDRESS = 0x1a;
const ABSENT_ADDRESS = 0x40;
const MEMORY_BYTES = 0x4000;

/** A memory with 16-bit subaddresses that refuses those past its end. `events` spells what it saw on the wire. */
export class Memory {
  bytes = Uint8Array.from({ length: MEMORY_BYTES }, (_, index) => index * 7 + (index >> 8));
  events = [];
  #pointer = 0;
  #written = 0;
  #isOpen = false;

  start(addressByte) {
    this.events.push(this.#isOpen ? 'Sr' : 'S', addressByte);
    this.#isOpen = true;
    this.#written = 0;
    return (addressByte & 0xfe) === ADDRESS;
  }

  writeByte(byte) {
    this.events.push(byte);
    const position = this.#written++;
    if (position === 0) this.#pointer = byte << 8;
    if (position === 1) this.#pointer |= byte;
    if (position > 0 && this.#pointer >= MEMORY_BYTES) return false;
    if (position > 1) this.bytes[this.#pointer++] = byte;
    return true;
  }

  readByte() {
    this.events.push('read');
    return this.bytes[this.#pointer++];
  }

  stop() {
    this.events.push('P');
    this.#isOpen = false;
  }
}

export const at = (subaddress, ...data) => Uint8Array.of(subaddress >> 8, subaddress & 0xff, ...data);

/** What every transport must do. A case gets the bus, its memory, and where this adapter is known to differ. */
export const busContract = {
  async 'puts a write and a read on the wire as UG-707 draws them'(bus, memory, { stopsBeforeRead, triesSubaddress }) {
    memory.events = [];
    await bus.write(ADDRESS, at(0x1a03, 0x34, 0xff));
    assert.deepEqual(await bus.writeRead(ADDRESS, at(0x1a03), 2), Uint8Array.of(0x34, 0xff));
    const turn = stopsBeforeRead ? ['P', 'S'] : ['Sr'];
    const write = ['S', 0x1a, 0x1a, 0x03, 0x34, 0xff, 'P'];
    const point = ['S', 0x1a, 0x1a, 0x03];
    const trial = triesSubaddress ? [...point, 'P'] : [];
    assert.deepEqual(memory.events, [...write, ...trial, ...point, ...turn, 0x1b, 'read', 'read', 'P']);
  },

  async 'carries every byte value, in writes of the longest length'(bus, memory) {
    const room = bus.maxWriteBytes - 2;
    const data = Uint8Array.from({ length: Math.ceil(256 / room) * room }, (_, index) => 255 - index);
    for (let offset = 0; offset < data.length; offset += room) {
      await bus.write(ADDRESS, at(offset, ...data.subarray(offset, offset + room)));
    }
    assert.deepEqual(memory.bytes.slice(0, data.length), data);
  },

  async 'reads each length around the chunk limits, and no byte more'(bus, memory) {
    const lengths = [1, 59, 60, 61, 62, 64, 65, 120, 122, 128, 129].filter((length) => length < bus.maxReadBytes);
    for (const length of [...lengths, bus.maxReadBytes]) {
      memory.events = [];
      assert.deepEqual(await bus.writeRead(ADDRESS, at(0x2001), length), memory.bytes.slice(0x2001, 0x2001 + length));
      assert.equal(memory.events.filter((event) => event === 'read').length, length);
    }
  },

  async 'reports an absent address after one attempt, and carries on'(bus, memory) {
    memory.events = [];
    const nack = { name: 'NackError', address: ABSENT_ADDRESS };
    await assert.rejects(bus.write(ABSENT_ADDRESS, at(0, 1)), nack);
    await assert.rejects(bus.writeRead(ABSENT_ADDRESS, at(0), 1), nack);
    assert.deepEqual(memory.events, ['S', ABSENT_ADDRESS, 'P', 'S', ABSENT_ADDRESS, 'P']);
    assert.deepEqual(await bus.writeRead(ADDRESS, at(0x3000), 3), memory.bytes.slice(0x3000, 0x3003));
  },

  async 'reports a refused subaddress or data byte, and never repeats the write'(bus, memory, differences) {
    memory.events = [];
    const refusal = { name: differences.hidesDataNack ? 'BenchError' : 'NackError' };
    await assert.rejects(bus.write(ADDRESS, at(MEMORY_BYTES - 1, 0xa1, 0xa2)), refusal);
    await assert.rejects(bus.writeRead(ADDRESS, at(MEMORY_BYTES), 1), refusal);
    assert.deepEqual(memory.events, ['S', 0x1a, 0x3f, 0xff, 0xa1, 0xa2, 'P', 'S', 0x1a, 0x40, 0x00, 'P']);
    assert.deepEqual(await bus.writeRead(ADDRESS, at(MEMORY_BYTES - 1), 1), Uint8Array.of(0xa1));
  },

  async 'refuses a bad address or length before any byte is sent'(bus, memory) {
    memory.events = [];
    await assert.rejects(bus.write(0x0d, at(0, 1)), /0x0D is not an 8-bit I2C write address/);
    await assert.rejects(bus.write(ADDRESS, new Uint8Array()), /not 0/);
    await assert.rejects(bus.write(ADDRESS, new Uint8Array(bus.maxWriteBytes + 1)), /a write takes 1 to/);
    await assert.rejects(bus.writeRead(ADDRESS, at(0), 0), /not 0/);
    await assert.rejects(bus.writeRead(ADDRESS, at(0), bus.maxReadBytes + 1), /a read takes 1 to/);
    assert.deepEqual(memory.events, []);
  },

  async 'keeps overlapping calls apart and in order'(bus) {
    const calls = [1, 2, 3].flatMap((value) => [
      bus.write(ADDRESS, at(0x3100, value)),
      bus.writeRead(ADDRESS, at(0x3100), 1),
    ]);
    const answers = (await Promise.all(calls)).filter(Boolean).map(([value]) => value);
    assert.deepEqual(answers, [1, 2, 3]);
  },

  async 'names itself, and recovers a healthy bus without addressing the chip'(bus, memory) {
    memory.events = [];
    assert.match(await bus.identify(), /CP2112|MCP2221|I2CDriver|i2c-dev/);
    await bus.recover();
    assert.ok(!memory.events.includes(ADDRESS));
    assert.deepEqual(await bus.writeRead(ADDRESS, at(0x3200), 1), memory.bytes.slice(0x3200, 0x3201));
  },

  async 'refuses transfers once closed'(bus) {
    await bus.close();
    await bus.close();
    await assert.rejects(bus.write(ADDRESS, at(0, 1)), { name: 'BenchError', message: /closed/ });
  },
};
