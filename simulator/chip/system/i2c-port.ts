import type { I2cTarget } from '../../../drivers/bus/i2c-bus.js';
import type { FieldName } from '../../../spec/registers/index.js';
import type { Board } from '../../board.js';

type State = 'idle' | 'subaddress-high' | 'subaddress-low' | 'writing' | 'past-end' | 'reading';

/** The main I2C port (§1.3, pp. 22-23). */
export class I2cPort implements I2cTarget {
  private state: State = 'idle';
  private pointer = 0;
  private highByte = 0;
  private latched = new Set<FieldName>();

  constructor(private readonly board: Board) {}

  start(addressByte: number): boolean {
    const isAddressed = this.board.isPowered && (addressByte & 0xfe) === this.board.address;
    this.state = !isAddressed ? 'idle' : addressByte & 1 ? 'reading' : 'subaddress-high';
    if (this.state === 'reading') {
      this.latched = new Set();
      this.board.update();
    }
    return isAddressed;
  }

  writeByte(byte: number): boolean {
    const { registers } = this.board;
    if (this.state === 'subaddress-high') {
      this.highByte = byte;
      this.state = 'subaddress-low';
    } else if (this.state === 'subaddress-low' && registers.map.mapAt((this.highByte << 8) | byte)) {
      this.pointer = (this.highByte << 8) | byte;
      this.state = 'writing';
    } else if (this.state === 'writing') {
      registers.writeByte(this.pointer, byte);
      if (!this.advance()) this.state = 'past-end';
    } else {
      this.stop();
    }
    return this.state !== 'idle';
  }

  readByte(): number {
    if (this.state !== 'reading') return 0xff;
    const { registers } = this.board;
    const byte = registers.readByte(this.pointer, this.latched);
    if (registers.isSet('read_auto_inc_en')) this.advance();
    return byte;
  }

  stop(): void {
    const hasWritten = this.state === 'writing' || this.state === 'past-end';
    this.state = 'idle';
    if (hasWritten) this.board.update();
  }

  /** The pointer stops at the highest subaddress. */
  private advance(): boolean {
    const hasNext = this.board.registers.map.mapAt(this.pointer + 1) !== undefined;
    if (hasNext) this.pointer++;
    return hasNext;
  }
}
