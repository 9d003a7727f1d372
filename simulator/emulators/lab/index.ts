import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { I2cTarget } from '../../../drivers/bus/i2c-bus.js';
import type { Command, InstrumentConfig } from '../../../instruments/instrument-type.js';
import type { Probe } from '../../../instruments/scpi/probes.js';
import type { ProbePort } from '../../../spec/probe-ports.js';
import { i2cConnector } from '../../board-bus.js';
import type { Board } from '../../board.js';
import { DISPLAY_EDID, TRANSMITTERS } from '../../ports.js';
import { serveBridge, type BridgeType, type ServedBridge } from '../bridges/index.js';
import type { ReplyFault } from '../bridges/reply-line.js';
import { serveDp832 } from '../power/index.js';
import { serve53230a, serveDs1000z, serveInfiniiVision } from '../scpi/index.js';
import { spend } from '../video/hdmi-input.js';
import { serveChamelium, serveQd780, serveV4l2Output, serveV4l2Receiver } from '../video/index.js';
import type { SourceOptions } from '../video/served.js';
import { serveStandIn } from '../video/stand-in.js';
import { serveControl } from './control.js';
import { RxSwitch } from './rx-switch.js';

/** Assumed: a command to a relay matrix, and the relay's travel. */
const SWITCH_MS = 50;
/** The simulator works out every pixel of a capture, which for a large one takes far longer than on a bench. */
const CAPTURE_MS = 30_000;
const EDID_FILE = 'display-edid.bin';

export interface LabOptions {
  /** Where the stand-in programs are written. */
  folder: string;
  bridge: BridgeType;
  /** What the displays offer, in place of the usual EDID. */
  edid?: Uint8Array;
}

export interface ServedInstrument {
  readonly config: InstrumentConfig;
  /** Spoils one reply to come. */
  misbehave(fault: ReplyFault): void;
  close(): Promise<void>;
}

export interface ServedLab {
  readonly bridge: ServedBridge;
  /** In the bench file's order. */
  readonly instruments: Record<string, ServedInstrument>;
  readonly controlPort: string;
  close(): Promise<void>;
}

type Keep = <Server extends { close(): Promise<void> }>(starting: Promise<Server>) => Promise<Server>;

/** The instruments and wiring of benches/full-lab.yaml, around this board. */
export async function serveLab(board: Board, options: LabOptions): Promise<ServedLab> {
  const servers: { close(): Promise<void> }[] = [];
  const keep: Keep = async (starting) => {
    servers.push(await starting);
    return starting;
  };
  const close = async (): Promise<void> => void (await Promise.allSettled(servers.map((server) => server.close())));
  try {
    const control = await keep(serveControl(board));
    const connector = i2cConnector(board);
    const start: I2cTarget['start'] = (addressByte) => {
      control.catchUp();
      return connector.start(addressByte);
    };
    const bridge = await keep(serveBridge(options.bridge, { ...connector, start }));
    const instruments = await serveInstruments(board, options, keep);
    if (options.edid) for (const tx of TRANSMITTERS) board.apply(DISPLAY_EDID[tx], options.edid);
    return { bridge, instruments, controlPort: control.url, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function serveInstruments(board: Board, options: LabOptions, keep: Keep): Promise<ServedLab['instruments']> {
  const moves = new Map<string, () => void>();
  const matrix = await keep(
    serveStandIn(join(options.folder, 'switch'), (words) => {
      const move = moves.get(words.join(' '));
      if (!move) throw new Error(`there is no cable ${words.join(' ')}`);
      move();
      spend(board, SWITCH_MS);
      return {};
    }),
  );
  const connect = (instrument: string, port: string, move: () => void): Command => {
    moves.set(`${instrument} ${port}`, move);
    return [matrix.path, instrument, port];
  };

  const rx = new RxSwitch(board);
  const onRxSwitch = async (
    name: string,
    serve: (options: SourceOptions) => Promise<ServedInstrument>,
  ): Promise<object> => {
    const served = await keep(serve({ ...options, drive: (signal) => rx.drive(name, signal) }));
    const wiring = served.config.wiring?.map((cable) =>
      cable.port === 'rx' ? { ...cable, connect: connect(name, 'rx', () => rx.select(name)) } : cable,
    );
    return { [name]: { ...served, config: { ...served.config, wiring } } };
  };
  /** Each list of ports is one channel's. */
  const onProbes = async (name: string, serve: typeof serve53230a, channels: ProbePort[][]): Promise<object> => {
    const wiring = channels.flatMap((ports, index) =>
      ports.map((port): Probe => ({
        port,
        channel: index + 1,
        ...(port.startsWith('tx') && { attenuation: 10 }),
        ...(ports.length > 1 && { connect: connect(name, port, () => served.select(port)) }),
      })),
    );
    const served = await keep(serve(board, wiring));
    return { [name]: served };
  };
  if (options.edid) await writeFile(join(options.folder, EDID_FILE), options.edid);
  const receiver = async (port: 'tx1' | 'tx2' | 'ttlOut'): Promise<ServedInstrument> => {
    const served = await keep(serveV4l2Receiver(board, [{ port }], options));
    const settings = { timeoutMs: CAPTURE_MS, ...(options.edid && port !== 'ttlOut' && { edid: EDID_FILE }) };
    return { ...served, config: { ...served.config, ...settings } };
  };
  const behindSplitters = TRANSMITTERS.map((port) => ({ port, servesEdid: false }));

  return {
    ...(await onRxSwitch('quantum-data-780', (via) => serveQd780(board, [{ port: 'rx' }, ...behindSplitters], via))),
    ...(await onRxSwitch('hdmi-picture-source', (via) => serveV4l2Output(board, [{ port: 'rx' }], via))),
    'ttl-picture-source': await keep(serveV4l2Output(board, [{ port: 'ttl' }], options)),
    'osd-picture-source': await keep(serveV4l2Output(board, [{ port: 'exosd' }], options)),
    'tx1-hdmi-receiver': await receiver('tx1'),
    'tx2-hdmi-receiver': await receiver('tx2'),
    'ttl-capture': await receiver('ttlOut'),
    chamelium: await keep(serveChamelium(board, behindSplitters, options)),
    ...(await onProbes('frequency-counter', serve53230a, [
      ['ttlInClock', 'ttlInVs', 'ttlInLuma', 'masterVs'],
      ['ttlOutClock', 'ttlOutHs', 'ttlOutVs', 'ttlOutLuma', 'tx1Clock', 'tx2Clock', 'ddr2Clock'],
    ])),
    ...(await onProbes('dac-and-tmds-scope', serveInfiniiVision, [
      ['dac1', 'dac2', 'dac3'],
      ['dac4', 'dac5', 'dac6'],
      ['tx1Clock', 'tx1Data0', 'tx1Data1', 'tx1Data2'],
      ['tx2Clock', 'tx2Data0', 'tx2Data1', 'tx2Data2'],
    ])),
    ...(await onProbes('logic-pin-scope', serveDs1000z, [['int0'], ['int1'], ['int2'], ['ttlOutLuma']])),
    'power-supply': await keep(serveDp832(board)),
  };
}
