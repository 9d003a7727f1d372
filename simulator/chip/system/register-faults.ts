import type { Board } from '../../board.js';
import {
  MAIN_RESET_PARTIAL,
  READ_ONLY_WRITABLE,
  REGISTER_BIT_DEAD,
  RESET_LEAKS,
  RESET_STAYS_SET,
  WRONG_RESET_VALUE,
} from '../../faults/system.js';

const PVSP_MAPS = [0xe800, 0xe9ff] as const;
const ENCODER_HIGH_BYTE = 0xe4;
const LOOPBACK_STATUS = 0x1ae1;

/** The named faults of the registers and resets themselves. It adds nothing to a good board. */
export function installRegisterFaults(board: Board): void {
  const { registers } = board;
  if (board.has(REGISTER_BIT_DEAD)) registers.onWrite('did_a', (value) => registers.set('did_a', value & ~0x08));
  if (board.has(WRONG_RESET_VALUE)) board.onReset([], () => registers.set('spi_filter_sel', 1));
  if (board.has(RESET_LEAKS)) registers.onRisingEdge('svsp_reset', () => registers.reset(...PVSP_MAPS));
  if (board.has(RESET_STAYS_SET)) registers.onRisingEdge('p2i_reset', () => registers.set('p2i_reset', 1));
  if (board.has(READ_ONLY_WRITABLE)) {
    registers.routeWrites((address, value) => {
      if (address === LOOPBACK_STATUS) registers.provide('lbk_test_done', () => value & 1);
      return undefined;
    });
  }
  if (board.has(MAIN_RESET_PARTIAL)) {
    const written = new Map<number, number>();
    registers.routeWrites((address, value) => {
      if (address >> 8 === ENCODER_HIGH_BYTE) written.set(address, value);
      return undefined;
    });
    registers.onRisingEdge('main_reset', () =>
      written.forEach((value, address) => registers.writeByte(address, value)),
    );
  }
}
