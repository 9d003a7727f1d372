/** SPI device addresses (§4.2.6, p. 175; §4.2.8.2, p. 184). */
export const TIMER_DEVICE = 0x0b;
export const SLAVE_DELAY_MODE = { device: 0x0a, address: 0x85 } as const;

export const TIMERS = [1, 2, 3, 4, 5, 6, 7, 8] as const;
export type Timer = (typeof TIMERS)[number];

/** Three bytes, in kHz. */
export const SYS_CLOCK_FREQ = 0x00;

/** Registers with one bit a timer, timer 1 in bit 0 (pp. 175-177). */
export const TIMER_BITS = {
  enable: 3,
  reset: 4,
  loop_mode: 5,
  keep_result: 6,
  irq_en: 7,
  clr_irq: 8,
  flag: 9,
} as const;

/** Runs of eight 32-bit words, timer 1 first (pp. 177-178). */
export const TIMER_WORDS = { interval: 0x0a, cnt: 0x2a, irq_cnt: 0x4a } as const;
export const TIMER_MAP_BYTES = 0x6a;

export function timerWordAddress(word: keyof typeof TIMER_WORDS, timer: Timer): number {
  return TIMER_WORDS[word] + 4 * (timer - 1);
}
