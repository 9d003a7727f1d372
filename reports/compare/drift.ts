/** One measurement's readings, oldest first, and its limits, all from one origin. A missing limit is infinite. */
export interface Readings {
  values: readonly number[];
  low: number;
  high: number;
  uncertainty?: number;
}

export interface Movement {
  /** A `shift` is a large change since the last run that the history cannot tell from noise. */
  kind: 'trend' | 'step' | 'shift';
  toward: 'min' | 'max';
  from: number;
  to: number;
  /** How many of the latest runs show it. */
  runs: number;
  /** At the trend's present rate. */
  runsToLimit?: number;
}

type Fit = Pick<Movement, 'from' | 'to' | 'runs'>;

const MIN_RUNS = 6;
/** In standard deviations. A run has thousands of readings, and is judged every night; a step is sought at every run. */
const SIGNIFICANCE = { trend: 6, step: 6.5 };
/** The share of its margin that a reading must have lost. */
const LOST_MARGIN = { drift: 0.1, shift: 0.25 };
/** Fewer readings than this could be outliers, so they must clear the earlier ones by those ones' whole range. */
const SUSTAINED_RUNS = 3;
const MAX_CORRELATION = 0.9;

/** Whether the readings are on their way to a limit. docs/history.md gives the rules. */
export function findMovement(readings: Readings): Movement | undefined {
  const { values } = readings;
  if (values.every((value) => value === values[0])) return undefined;
  const judged = (kind: Movement['kind'], fit: Fit | undefined): Movement | undefined =>
    fit && towardLimit(kind, fit, readings);

  const step = bestStep(readings);
  for (let runs = values.length; runs >= MIN_RUNS; runs = Math.floor(runs / 2)) {
    const line = fitLine(values.slice(-runs));
    const isStep = step !== undefined && runs === values.length && step.squares < line.squares;
    const found = (isStep ? judged('step', step) : undefined) ?? (line.isReal ? judged('trend', line) : undefined);
    if (found) return found;
  }
  return judged('step', step) ?? judged('shift', lastShift(readings));
}

function towardLimit(kind: Movement['kind'], { from, to, runs }: Fit, readings: Readings): Movement | undefined {
  const { low, high, values } = readings;
  const rises = to > from;
  const marginAt = (value: number): number => (rises ? high - value : value - low);
  const [before, now] = [marginAt(from), marginAt(to)];
  const isNearerLimit = Number.isFinite(now) && now <= (rises ? to - low : high - to);
  const needed = Math.abs(before) * LOST_MARGIN[kind === 'shift' ? 'shift' : 'drift'];
  const hasComeBack = values.slice(-SUSTAINED_RUNS).every((value) => before - marginAt(value) < needed / 2);
  if (!isNearerLimit || before - now < needed || hasComeBack) return undefined;
  const runsToLimit = kind === 'trend' ? Math.max(0, Math.ceil((now * (runs - 1)) / (before - now))) : undefined;
  return { kind, toward: rises ? 'max' : 'min', from, to, runs, runsToLimit };
}

function fitLine(values: readonly number[]): Fit & { squares: number; isReal: boolean } {
  const runs = values.length;
  const [level, middle] = [mean(values), (runs - 1) / 2];
  const leverage = (runs * (runs ** 2 - 1)) / 12;
  const slope = values.reduce((sum, value, index) => sum + (index - middle) * (value - level), 0) / leverage;
  const { squares, noise } = scatter(values, (index) => level + slope * (index - middle));
  const isReal = Math.abs(slope) * Math.sqrt(leverage) > criticalT(SIGNIFICANCE.trend, runs - 2) * noise;
  return { from: level - slope * middle, to: level + slope * middle, runs, squares, isReal };
}

/** The split into two levels that fits best, if noise cannot explain it. */
function bestStep({ values, uncertainty = Infinity }: Readings): (Fit & { squares: number }) | undefined {
  const count = values.length;
  if (count < MIN_RUNS) return undefined;
  const level = mean(values);
  let [split, strength, sum, resolution] = [1, 0, 0, Infinity];
  for (let at = 1; at < count; at++) {
    const [previous = 0, value = 0] = [values[at - 1], values[at]];
    sum += previous - level;
    const candidate = Math.abs(sum) * Math.sqrt(count / (at * (count - at)));
    if (candidate > strength) [split, strength] = [at, candidate];
    if (value !== previous) resolution = Math.min(resolution, Math.abs(value - previous));
  }
  const [earlier, later] = [values.slice(0, split), values.slice(split)];
  if (earlier.length < SUSTAINED_RUNS) return undefined;
  const [from, to] = [mean(earlier), mean(later)];
  const { squares, noise } = scatter(values, (index) => (index < split ? from : to));
  // A reading that has sat on one count shows no scatter, yet may flicker to the next.
  const floor = Math.min(resolution / 2, uncertainty);
  if (strength <= criticalT(SIGNIFICANCE.step, count - 2) * Math.max(noise, floor)) return undefined;
  if (later.length < SUSTAINED_RUNS && !later.every((value) => standsClear(value, earlier))) return undefined;
  return { from, to, runs: later.length, squares };
}

function lastShift({ values, uncertainty = 0 }: Readings): Fit | undefined {
  const earlier = values.slice(0, -1);
  const [from = 0, to = 0] = values.slice(-2);
  return Math.abs(to - from) > 2 * uncertainty && standsClear(to, earlier) ? { from, to, runs: 1 } : undefined;
}

function standsClear(value: number, others: readonly number[]): boolean {
  const [least, most] = [Math.min(...others), Math.max(...others)];
  return Math.max(value - most, least - value) > most - least;
}

/** What a fit leaves over. Noise that lingers from night to night, as temperature does, counts for more. */
function scatter(values: readonly number[], fitted: (index: number) => number): { squares: number; noise: number } {
  let [squares, products, previous] = [0, 0, 0];
  values.forEach((value, index) => {
    const residual = value - fitted(index);
    squares += residual ** 2;
    products += residual * previous;
    previous = residual;
  });
  // The fit absorbs some of the correlation, so its estimate is raised by its bias and its standard error.
  const allowance = 3 / values.length + 1 / Math.sqrt(values.length);
  const correlation = Math.min(MAX_CORRELATION, Math.max(0, (products / squares || 0) + allowance));
  return { squares, noise: Math.sqrt(((squares / (values.length - 2)) * (1 + correlation)) / (1 - correlation)) };
}

/** Student's t that is about as rare as this many deviations are for a normal variable. */
function criticalT(deviations: number, freedom: number): number {
  return Math.sqrt(freedom * Math.expm1(deviations ** 2 / (freedom - 0.5)));
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
