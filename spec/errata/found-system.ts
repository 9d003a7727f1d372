import type { Finding } from './finding.js';

/** Further errata about resets, interrupts, memory and the OSD. */
export const FOUND_SYSTEM = [
  {
    id: 'ddr2-scripts-leave-clock-off',
    kind: 'conflict',
    where: '§2.2.5.1, §2.2.5.4',
    pages: [68, 69, 72],
    printed: 'The DDR2 clock pin is an output when ddr2_ck_oe is 1',
    finding: 'Both loopback scripts write 0xB4 to 0x1AA8, which leaves that bit 0; rw_ctrl_oe also lists the clock.',
    resolution: 'The scripts are sent as printed, and either bit is taken to drive the clock.',
  },
  {
    id: 'ddr2-loopback-start',
    kind: 'missing',
    where: '§2.2.5.4',
    pages: [72, 73],
    printed: 'The scripts set up and start the loopback test',
    finding:
      'No bit is named as the start, no duration is given, and only the two-memory script writes 0x1A0B and 0xE649.',
    resolution: 'The simulator starts it on 0x1AFE[3], the last write that both share. The driver allows a second.',
  },
  {
    id: 'auto-position-origin',
    kind: 'conflict',
    where: '§2.2.13',
    pages: [100, 103],
    printed: 'Auto position counts from the sync pulses',
    finding: 'The four offset fields are said to exclude the blanking.',
    resolution: 'A full picture may read anything from 0 to its porch; borders are judged against that reading.',
  },
  {
    id: 'spi-input-paths-off',
    kind: 'missing',
    where: '§4.2.9',
    pages: [49, 186],
    printed: 'Three I2C writes prepare the OSD',
    finding: 'They leave the input paths of the SPI pins (0x1BD3) at their default, which is off.',
    resolution: 'The driver enables those paths too.',
  },
  {
    id: 'spi-phase-wording',
    kind: 'conflict',
    where: 'spi_slave_cpha',
    pages: [184],
    printed: '0 uses the falling edge and 1 the rising edge',
    finding: 'In the four usual SPI modes, which §4.2.8.2 lists, that holds only with CPOL = 1.',
    resolution: 'The two bits are taken as the usual CPOL and CPHA.',
  },
] as const satisfies readonly Finding[];
