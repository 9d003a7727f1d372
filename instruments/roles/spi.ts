/** `spi1` is the OSD's slave port (§4.2.8.2, p. 183); `vbiSpi` is VBI_SCK, VBI_MOSI and VBI_CS (§2.2.8.3, p. 75). */
export const SPI_PORTS = ['spi1', 'vbiSpi'] as const;

/** CPOL in bit 1 and CPHA in bit 0. */
export type SpiMode = 0 | 1 | 2 | 3;

/** An SPI master, most significant bit first, at 1 MHz or less. */
export interface Spi {
  /** One chip select around all the bytes. Gives what came back on MISO, which is pulled high. */
  transfer(bytes: Uint8Array, mode: SpiMode): Promise<Uint8Array>;
}
