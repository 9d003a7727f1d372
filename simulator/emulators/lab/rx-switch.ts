import type { Board } from '../../board.js';
import { SOURCE } from '../../ports.js';
import type { SourceSignal } from '../../signals.js';

/** An HDMI switch in front of the Serial Video Rx. A generator that is not selected does not reach the board. */
export class RxSwitch {
  private readonly signals = new Map<string, SourceSignal | null>();
  private selected?: string;

  constructor(private readonly board: Board) {}

  drive(name: string, signal: SourceSignal | null): void {
    this.signals.set(name, signal);
    if (name === this.selected) this.pass();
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
