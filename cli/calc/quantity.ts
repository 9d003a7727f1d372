import { InvalidArgumentError } from 'commander';

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const UNIT = '(ghz|mhz|khz|hz|m|k)?';
const FREQUENCY = new RegExp(`^(${NUMBER})${UNIT}(?:([/*x×])(${NUMBER}))?${UNIT}$`);
const HERTZ_IN: Record<string, number> = { hz: 1, k: 1e3, khz: 1e3, m: 1e6, mhz: 1e6, ghz: 1e9 };

interface Quantity {
  /** What a small number without a unit counts. */
  usualUnitHz: number;
  minHz: number;
  maxHz: number;
  examples: string;
}

/** A bare number is in the usual unit if that is in range, and otherwise in hertz. The two ranges never overlap. */
function frequency({ usualUnitHz, minHz, maxHz, examples }: Quantity): (text: string) => number {
  return (text) => {
    const [, digits, unit, operator, factor = '1', lastUnit] =
      FREQUENCY.exec(text.toLowerCase().replace(/\s/g, '')) ?? [];
    const scales = (unit ?? lastUnit) ? [HERTZ_IN[unit ?? lastUnit ?? ''] ?? NaN] : [usualUnitHz, 1];
    const hertz = scales
      .map((scale) =>
        operator === '/' ? (Number(digits) * scale) / Number(factor) : Number(digits) * scale * Number(factor),
      )
      // Takes out the binary rounding of 44.1 × 1000.
      .map((value) => Number(value.toPrecision(15)))
      .find((value) => value >= minHz && value <= maxHz);
    if (hertz === undefined) throw new InvalidArgumentError(`It takes a frequency such as ${examples}.`);
    return hertz;
  };
}

export const parseClock = frequency({
  usualUnitHz: 1e6,
  minHz: 1e6,
  maxHz: 600e6,
  examples: '148.5, 74.25/1.001 or 27*1.001 (1 to 600 MHz)',
});
export const parseSampleRate = frequency({
  usualUnitHz: 1e3,
  minHz: 8e3,
  maxHz: 768e3,
  examples: '44100 or 44.1k (8 to 768 kHz)',
});
