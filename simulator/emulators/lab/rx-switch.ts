import type { Board } from '../../board.js';
import { SOURCE } from '../../ports.js';
import type { SourceSignal } from '../../signals.js';
import type { Wire } from '../../wires.js';

/** An HDMI switch in front of the Serial Video Rx. A generator that is not selected does not reach the board. */
export class RxSwitch {
  private readonly signals = new Map<string, SourceSignal | null>();
  private selected?: string;

  constructor(private readonly board: Board) {}

  /** The board as the generator on this input meets it. */
  input(name: string): Board {
    const { board } = this;
    const apply = (port: Wire<unknown>, value: unknown): void => {
      if (port !== SOURCE.rx) return board.apply(port, value);
      this.signals.set(name, value as SourceSignal | null);
      if (name === this.selected) this.pass();
    };
    return new Proxy(board, { get: (target, key): unknown => (key === 'apply' ? apply : Reflect.get(target, key)) });
  }

  select(name: string): void {
    if (name === this.selected) return;
    this.selected = name;
    this.pass();
  }

  private pass(): void {
    const signal = this.signals.get(this.selected ?? '');
    this.board.apply(SOURCE.rx, signal ? { ...signal, sinceSeconds: this.board.seconds } : null);
  }
}
