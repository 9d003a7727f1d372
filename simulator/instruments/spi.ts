import type { Instrument } from '../../instruments/instrument.js';
import type { Spi } from '../../instruments/roles/index.js';
import type { Board } from '../board.js';
import { SPI1_SLAVE, VBI_SPI, type SpiSlave } from '../chip/system/spi-wires.js';
import { simulatedInstrument } from './simulated-instrument.js';

/** Eight clocks at 1 MHz. */
const BYTE_MS = 0.008;

export function simulatedSpi(board: Board): Instrument {
  const masterOf = (slave: SpiSlave): Spi => ({
    transfer: async (bytes, mode) => {
      board.clock.advance(bytes.length * BYTE_MS);
      const reply = board.isPowered ? slave({ bytes, mode }) : null;
      board.update();
      return reply ?? new Uint8Array(bytes.length).fill(0xff);
    },
  });
  const vbiPins: SpiSlave = (transfer) => {
    board.apply(VBI_SPI, transfer);
    board.wires.drive(VBI_SPI, () => null);
    return null;
  };
  return simulatedInstrument('SPI master', [
    { role: 'spi', port: 'spi1', methods: masterOf((transfer) => board.wires.read(SPI1_SLAVE)(transfer)) },
    { role: 'spi', port: 'vbiSpi', methods: masterOf(vbiPins) },
  ]);
}
