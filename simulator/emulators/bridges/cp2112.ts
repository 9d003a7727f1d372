import type { HidEmulator } from './hid-server.js';
import type { Wire } from './wire.js';

// Written from Silicon Labs AN495, and sharing no constant with the client, so that a slip in either shows.
const Status = { idle: 0, busy: 1, complete: 2, error: 3 };
const Outcome = { addressNack: 0, busNotFree: 1, writeCut: 4, success: 5 };
const BusyWith = { addressNack: 1, writing: 3 };
const REPORT_BYTES = 64;
const REPORT_DATA_BYTES = 61;
const POWER_UP_CONFIG = [0x06, 0x00, 0x01, 0x86, 0xa0, 0x02, 0, 0, 0, 0, 0, 0, 0, 0];
const ConfigAt = { clock: 1, ownAddress: 5, autoSend: 6, writeTimeout: 7, readTimeout: 9, sclLow: 11, attempts: 12 };

/** A revision F03 CP2112. Its GPIO pins are stored but wired to nothing, and its one-time memory is left out. */
export class Cp2112Emulator implements HidEmulator {
  readonly info = {
    vendorId: 0x10c4,
    productId: 0xea90,
    manufacturer: 'Silicon Laboratories',
    product: 'CP2112 HID USB-to-SMBus Bridge',
    serialNumber: 'EMULATED',
  };
  private config = Buffer.from(POWER_UP_CONFIG);
  private gpioConfig = Buffer.of(0x02, 0, 0, 0, 0);
  private gpioLevels = 0xff;
  private status = Status.idle;
  private detail = 0;
  private received = 0;
  private unsent: Uint8Array = new Uint8Array();
  private pollsLeft = 0;

  /** Each transfer reads as busy for `busyPolls` status requests. */
  constructor(
    private readonly wire: Wire,
    private readonly busyPolls = 0,
  ) {}

  output(request: Buffer): Uint8Array[] {
    const report = Buffer.concat([request], REPORT_BYTES); // Linux sends reports unpadded.
    const [id, first = 0, second = 0, , subaddressLength = 0] = report;
    const readLength = report.readUInt16BE(2);
    const canRead = readLength >= 1 && readLength <= 512;
    if (id === 0x12) return this.config[ConfigAt.autoSend] ? [] : this.dataReport(report.readUInt16BE(1));
    if (id === 0x15 && first === 1) return [this.statusReport()];
    if (id === 0x17 && first === 1) this.cancel();
    if (id === 0x10 && canRead) return this.transfer(first, undefined, readLength);
    if (id === 0x11 && canRead && subaddressLength >= 1 && subaddressLength <= 16) {
      return this.transfer(first, report.subarray(5, 5 + subaddressLength), readLength);
    }
    if (id === 0x14 && second >= 1 && second <= REPORT_DATA_BYTES) {
      return this.transfer(first, report.subarray(3, 3 + second), 0);
    }
    return [];
  }

  getFeature(reportId: number): Uint8Array | undefined {
    if (reportId === 0x02) return this.gpioConfig;
    if (reportId === 0x03) return Uint8Array.of(0x03, this.gpioLevels);
    if (reportId === 0x05) return Uint8Array.of(0x05, 0x0c, 3);
    return reportId === 0x06 ? Buffer.from(this.config) : undefined;
  }

  setFeature(report: Buffer): boolean {
    const [id, value = 0, mask = 0] = report;
    if (id === 0x01) {
      if (value === 1) this.reset();
    } else if (id === 0x02) {
      this.gpioConfig = Buffer.concat([report], this.gpioConfig.length);
    } else if (id === 0x04) {
      const outputs = mask & this.gpioConfig.readUInt8(1);
      this.gpioLevels = (this.gpioLevels & ~outputs) | (value & outputs);
    } else if (id === 0x06 && report.length >= POWER_UP_CONFIG.length) {
      if (this.status !== Status.busy) this.configure(report);
    } else return false;
    return true;
  }

  /** A field with a value out of range keeps its old one. */
  private configure(report: Buffer): void {
    const take = (offset: number, size: number, isValid: (value: number) => boolean): void => {
      if (isValid(report.readUIntBE(offset, size))) report.copy(this.config, offset, offset, offset + size);
    };
    take(ConfigAt.clock, 4, (hertz) => hertz > 0);
    take(ConfigAt.ownAddress, 1, (address) => address % 2 === 0);
    for (const at of [ConfigAt.autoSend, ConfigAt.sclLow]) take(at, 1, (flag) => flag <= 1);
    for (const at of [ConfigAt.writeTimeout, ConfigAt.readTimeout, ConfigAt.attempts]) take(at, 2, (n) => n <= 1000);
  }

  private reset(): void {
    this.config = Buffer.from(POWER_UP_CONFIG);
    this.cancel();
    this.wire.clockFree();
  }

  private cancel(): void {
    this.status = Status.idle;
    this.pollsLeft = this.received = 0;
    this.unsent = new Uint8Array();
  }

  /** A request with a bad address is dropped in silence; so, it is assumed, is one that comes while busy. */
  private transfer(address: number, bytes: Uint8Array | undefined, readLength: number): Uint8Array[] {
    if (address < 0x02 || address > 0xf7 || address & 1 || this.status === Status.busy) return [];
    this.cancel();
    this.pollsLeft = this.busyPolls;
    const attempts = this.config.readUInt16BE(ConfigAt.attempts);
    this.detail = this.attempt(address, bytes, readLength);
    for (let made = 1; made < attempts && this.detail === Outcome.addressNack; made++) {
      this.detail = this.attempt(address, bytes, readLength);
    }
    this.status = this.detail === Outcome.success ? Status.complete : Status.error;
    const timeoutMs = this.config.readUInt16BE(readLength > 0 ? ConfigAt.readTimeout : ConfigAt.writeTimeout);
    if (this.detail === Outcome.addressNack && attempts === 0 && timeoutMs === 0) {
      this.status = Status.busy; // As it leaves the factory, the bridge keeps trying until cancelled.
      this.detail = BusyWith.addressNack;
    }
    const reports: Uint8Array[] = [];
    while (this.config[ConfigAt.autoSend] && this.unsent.length > 0) reports.push(...this.dataReport(readLength));
    return reports;
  }

  private attempt(address: number, bytes: Uint8Array | undefined, readLength: number): number {
    if (this.wire.isStuck) return Outcome.busNotFree;
    try {
      if (bytes && !this.wire.start(address)) return Outcome.addressNack;
      if (bytes && !this.wire.write(bytes)) return Outcome.writeCut; // Assumed: AN495 does not say.
      if (readLength > 0 && !this.wire.start(address | 1)) return Outcome.addressNack;
      this.unsent = this.wire.read(readLength, 'nack');
      this.received = readLength;
      return Outcome.success;
    } finally {
      this.wire.stop();
    }
  }

  private statusReport(): Uint8Array {
    if (this.pollsLeft > 0) {
      this.pollsLeft--;
      return padded(0x16, Status.busy, BusyWith.writing);
    }
    return padded(0x16, this.takeStatus(), this.detail, 0, 0, this.received >> 8, this.received & 0xff);
  }

  private dataReport(wanted: number): Uint8Array[] {
    const data = this.unsent.subarray(0, Math.min(wanted, REPORT_DATA_BYTES));
    this.unsent = this.unsent.subarray(data.length);
    return data.length === 0 ? [] : [padded(0x13, this.takeStatus(), data.length, ...data)];
  }

  /** Complete and error are reported once. */
  private takeStatus(): number {
    const { status } = this;
    if (status !== Status.busy) this.status = Status.idle;
    return status;
  }
}

function padded(...bytes: number[]): Uint8Array {
  return Buffer.concat([Uint8Array.from(bytes)], REPORT_BYTES);
}
