import { LOOPBACK_SCRIPTS, type RegisterWrite } from '../../../spec/tables/ddr2.js';
import { runScript } from '../board-scripts.js';
import type { Registers } from '../registers.js';

const SIZE_CODES = { 256: 1, 512: 2, 1024: 3, 2048: 4 } as const;
const SIZE_REGISTER = 0x1a5b;
/** Assumed: UG-707 gives no time for the PLL to lock or the loopback test to end. JESD79-2F asks for 200 µs. */
const START_MS = 2;
const LOOPBACK = { deadlineMs: 1000, everyMs: 10, reason: 'measurement' } as const;

export interface Ddr2Layout {
  memories: 1 | 2;
  /** Of each memory; 512 unless told. */
  megabits?: keyof typeof SIZE_CODES;
}

/** The external memory (§2.2.5, pp. 68-73). */
export class Ddr2 {
  constructor(private readonly chip: Registers) {}

  /**
   * With no layout, an interface that is already on is left alone at the cost of one read, so a board's start-up script
   * has the last word; otherwise it is set for two 512 Mb memories. The loopback scripts are the only bring-up that
   * UG-707 prints.
   */
  async start(layout?: Ddr2Layout): Promise<void> {
    if (layout === undefined && (await this.chip.read('rw_ctrl_oe')) === 1) return;
    const { memories = 2, megabits = 512 } = layout ?? {};
    if (layout?.memories === 2) await this.chip.write({ word_size: 3, burst_length: 2 });
    await this.send(
      LOOPBACK_SCRIPTS[memories].map(([address, value]) =>
        address === SIZE_REGISTER ? [address, (SIZE_CODES[megabits] << 4) | (value & 0x0f)] : [address, value],
      ),
    );
    await this.chip.clock.sleep(START_MS, 'overhead');
  }

  /** Sends a loopback script and waits for its end. True if it found errors. */
  async loopbackFindsErrors(script: readonly RegisterWrite[]): Promise<boolean> {
    await this.send(script);
    await this.chip.waitFor('lbk_test_done', 1, LOOPBACK);
    return (await this.chip.read('lbk_test_result')) === 1;
  }

  private send(writes: readonly RegisterWrite[]): Promise<void> {
    const common = { kind: 'write', device: this.chip.address, addressBytes: 2, file: 'UG-707 §2.2.5.4' } as const;
    return runScript(
      this.chip,
      writes.map(([address, value], index) => ({ ...common, address, value, line: index + 1 })),
    );
  }
}
