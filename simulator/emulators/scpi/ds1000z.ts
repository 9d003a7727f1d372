import type { Board } from '../../board.js';
import { block, choice, conflict, flag, numberIn, only, outOfRange, type Commands } from './commands.js';
import type { Inputs } from './inputs.js';
import { ScopeCore, type Grid } from './scope-core.js';
import type { ScpiDevice } from './server.js';

const DIVISIONS = 12;
const SCREEN_POINTS = 1200;
const SAMPLE_SECONDS = 1e-9;
const CODES_PER_DIVISION = 25;
const MIDDLE_CODE = 127;
const RATIOS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
/** Assumed: how long the status goes on saying STOP after a start, and how often a running scope sweeps. */
const STATUS_LAG_SECONDS = 0.005;
const SWEEP_SECONDS = 0.015;

interface Acquired extends Grid {
  yIncrement: number;
  yOrigin: number;
  codes: Uint8Array;
}

function nearestStep(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  const distance = (step: number): number => Math.abs(Math.log(step / value));
  return [1, 2, 5, 10].map((step) => step * decade).reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

/** A DS1104Z: 100 MHz, 1 GSa/s, and 8 bits whether it averages or not. */
export class Ds1000zEmulator implements ScpiDevice {
  readonly identity = 'RIGOL TECHNOLOGIES,DS1104Z,EMULATED,00.04.04.SP4';
  readonly noError = '0,"No error"';
  readonly commandMs = 2;
  readonly commands: Commands;
  private readonly core: ScopeCore;
  private state: 'running' | 'single' | 'stopped' = 'running';
  private startedSeconds = 0;
  private staleUntilSeconds = 0;
  private readonly verniers = new Set<number>();
  private output = { isRaw: false, depth: 12_000, first: 1, last: SCREEN_POINTS };
  private counterSource = 0;
  private acquired?: Acquired;

  constructor(
    private readonly board: Board,
    inputs: Inputs,
  ) {
    this.core = new ScopeCore(board, inputs, 10);
    this.commands = { ...this.core.commands(), ...this.settings(), ...this.control(), ...this.transfer() };
  }

  reset(): void {
    this.core.reset();
    this.verniers.clear();
    this.state = 'running';
    this.output = { isRaw: false, depth: 12_000, first: 1, last: SCREEN_POINTS };
    this.acquired = undefined;
  }

  private settings(): Commands {
    const { core } = this;
    return {
      ':CHANnel#:VERNier': (value, number) => void this.verniers[flag(value) ? 'add' : 'delete'](number),
      ':CHANnel#:PROBe': (value, number) => {
        if (!RATIOS.includes(Number(value))) throw outOfRange();
        core.channel(number).ratio = Number(value);
      },
      ':CHANnel#:SCALe': (value, number) => {
        const channel = core.channel(number);
        const scale = numberIn(value, 0.001 * channel.ratio, 10 * channel.ratio) / channel.ratio;
        channel.voltsPerDivision = this.verniers.has(number) ? Number(scale.toPrecision(3)) : nearestStep(scale);
      },
      ':CHANnel#:OFFSet': (value, number) => {
        const channel = core.channel(number);
        const reach = channel.voltsPerDivision < 0.5 ? 2 : 100;
        // It stops at the end of its range without a word.
        channel.centreVolts = -Math.min(reach, Math.max(-reach, numberIn(value, -1e4, 1e4) / channel.ratio));
      },
      ':TIMebase[:MAIN]:SCALe': (value) => void (core.spanSeconds = DIVISIONS * nearestStep(numberIn(value, 5e-9, 50))),
      ':TIMebase[:MAIN]:OFFSet': (value) => void (core.centreSeconds = numberIn(value, -core.spanSeconds / 2, 500)),
      ':TRIGger:EDGe:SOURce': (value) => void (core.triggerSource = /^ac$/i.test(value) ? 0 : core.channelNamed(value)),
      ':TRIGger:EDGe:LEVel': (value) => core.setLevel(value, 5),
      ':TRIGger:EDGe:SLOPe': (value) => core.setSlope(value),
      ':ACQuire:TYPE': (value) => void (core.isAveraging = choice(value, 'NORMal', 'AVERages') === 'AVERages'),
      ':ACQuire:AVERages': (value) => {
        if (!Number.isInteger(Math.log2(numberIn(value, 2, 1024)))) throw outOfRange();
        core.averages = Number(value);
      },
      ':ACQuire:MDEPth': (value) => {
        if (this.state === 'stopped' || core.channelsOn !== 1) throw conflict();
        this.output.depth = Number(choice(value, '12000', '120000'));
      },
    };
  }

  private control(): Commands {
    const { core, board } = this;
    const start = (state: 'running' | 'single'): void => {
      if (this.state === 'stopped') this.staleUntilSeconds = board.seconds + STATUS_LAG_SECONDS;
      [this.state, this.startedSeconds] = [state, core.arm()];
    };
    return {
      ':RUN': () => start('running'),
      ':SINGle': () => start('single'),
      ':CLEar': () => void (this.acquired = undefined),
      ':STOP': () => {
        const trigger = this.state === 'running' ? core.triggerAfter(board.seconds) : null;
        const sweeps = Math.ceil((board.seconds - this.startedSeconds) / (SWEEP_SECONDS + core.spanSeconds));
        if (trigger !== null) this.acquire(trigger, core.isAveraging ? Math.min(core.averages, sweeps) : 1);
        this.state = 'stopped';
      },
      ':TRIGger:STATus?': () => {
        if (board.seconds < this.staleUntilSeconds) return 'STOP';
        if (this.state === 'running') return core.finishedTrigger(this.startedSeconds) === undefined ? 'WAIT' : 'TD';
        const trigger = this.state === 'single' ? core.finishedTrigger(this.startedSeconds) : undefined;
        if (trigger !== undefined) this.acquire(trigger, 1);
        return this.state === 'stopped' ? 'STOP' : 'WAIT';
      },
      ':MEASure:COUNter:SOURce': (value) => void (this.counterSource = core.channelNamed(value)),
      ':MEASure:COUNter:VALue?': async () => ((await core.count(this.counterSource, 6)) ?? 0).toExponential(6),
    };
  }

  private transfer(): Commands {
    const pointIn = (value: string): number =>
      numberIn(value, 1, this.output.isRaw ? this.output.depth : SCREEN_POINTS);
    return {
      ':WAVeform:FORMat': only('BYTE'),
      ':WAVeform:MODE': (value) => void (this.output.isRaw = choice(value, 'NORMal', 'RAW') === 'RAW'),
      ':WAVeform:STARt': (value) => void (this.output.first = pointIn(value)),
      ':WAVeform:STOP': (value) => void (this.output.last = pointIn(value)),
      ':WAVeform:PREamble?': () => {
        if (!this.acquired) throw conflict();
        const { points, stepSeconds, startSeconds, yIncrement, yOrigin } = this.acquired;
        const head = [0, this.output.isRaw ? 2 : 0, points, this.core.isAveraging ? this.core.averages : 1];
        const x = [stepSeconds.toExponential(6), startSeconds.toExponential(6), 0];
        return [...head, ...x, yIncrement.toExponential(6), yOrigin, MIDDLE_CODE].join(',');
      },
      // The memory cannot be read while the scope runs, which gives an empty block.
      ':WAVeform:DATA?': () => {
        const { isRaw, first, last } = this.output;
        const codes = isRaw && this.state !== 'stopped' ? undefined : this.acquired?.codes;
        return block(codes?.subarray(first - 1, last) ?? new Uint8Array(), 9);
      },
    };
  }

  /** At the top sample rate the memory reaches beyond the screen. */
  private acquire(triggerSeconds: number, averages: number): void {
    const { core } = this;
    const { isRaw, depth } = this.output;
    const { voltsPerDivision, centreVolts, ratio } = core.channel(core.waveformSource);
    const points = isRaw ? depth : SCREEN_POINTS;
    const stepSeconds = Math.max(core.spanSeconds / points, isRaw ? SAMPLE_SECONDS : 0);
    const codeVolts = voltsPerDivision / CODES_PER_DIVISION;
    const yOrigin = Math.round(-centreVolts / codeVolts);
    const minVolts = (-yOrigin - MIDDLE_CODE) * codeVolts;
    const startSeconds = core.centreSeconds - (points * stepSeconds) / 2;
    const grid = { startSeconds, stepSeconds, points, minVolts, maxVolts: minVolts + 256 * codeVolts };
    const codes = Uint8Array.from(core.sample(triggerSeconds, grid, averages), (volts) =>
      Math.min(255, Math.max(0, Math.round((volts - minVolts) / codeVolts))),
    );
    this.acquired = { ...grid, yIncrement: codeVolts * ratio, yOrigin, codes };
    this.state = 'stopped';
  }
}
