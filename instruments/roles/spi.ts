export const SPI_PORTS = ['spi1'] as const;

/** An SPI master. */
export interface Spi {
  transfer(bytes: Uint8Array): Promise<Uint8Array>;
}
