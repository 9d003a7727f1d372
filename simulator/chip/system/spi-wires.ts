import type { SpiMode } from '../../../instruments/roles/index.js';
import { wire } from '../../wires.js';

/** What a master sends under one chip select. */
export interface SpiTransfer {
  bytes: Uint8Array;
  mode: SpiMode;
}

/** Takes a transfer and gives the bytes on MISO, or `null` if it leaves that pin undriven. */
export type SpiSlave = (transfer: SpiTransfer) => Uint8Array | null;

/** The chip's side of serial port 1. */
export const SPI1_SLAVE = wire<SpiSlave>('spi1Slave', () => null);

/** Holds each transfer on the VBI pins for exactly one update, and is `null` between them. */
export const VBI_SPI = wire<SpiTransfer | null>('vbiSpi', null);
