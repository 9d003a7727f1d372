import type { Finding } from './finding.js';

/** Further errata about audio. */
export const FOUND_AUDIO = [
  {
    id: 'dsd-clock-pin',
    kind: 'conflict',
    where: '§6.11.3.3 and Table 58',
    pages: [221, 228],
    printed: 'DSD is clocked on DSD_CLK',
    finding: 'The next paragraph and Table 58 put the clock on SCLK.',
    resolution: 'The generator drives both pins, and the driver enables both.',
  },
  {
    id: 'aes3-status-override',
    kind: 'conflict',
    where: '§6.11.3.1 and cs_bit_override',
    pages: [222, 225],
    printed: 'With cs_bit_override set, only the sampling frequency can come from the registers',
    finding: 'The field description takes the whole channel status from the registers.',
    resolution: 'The field descriptions are followed.',
  },
  {
    id: 'hbr-one-stream-pin',
    kind: 'conflict',
    where: 'Table 58',
    pages: [221],
    printed: 'HBR with audio_mode 0b11 is one stream, on AUD_IN[0]',
    finding: 'That holds for i2s_format 0b00 only: the three rows below it list the four I2S pins for the same mode.',
    resolution: 'One-stream HBR is tested in standard I2S framing only.',
  },
  {
    id: 'i2s-32bit-mode-sense',
    kind: 'misread',
    where: 'i2s_32bit_mode',
    pages: [225],
    printed: '0 for 32-bit mode, 1 for 64-bit mode',
    finding: 'The bit is 0 in the mode that it is named after.',
    resolution: 'The value table is followed.',
  },
  {
    id: 'dual-audio-pins',
    kind: 'missing',
    where: 'Table 56',
    pages: [218],
    printed: 'The audio pins of each transmitter in the dual modes',
    finding: "The text of the manual does not keep the cells' places for the second SPDIF stream or the master clocks.",
    resolution: 'The second stream is taken to be on AUD_IN[1], and the dual modes are tested without MCLK.',
  },
] as const satisfies readonly Finding[];
