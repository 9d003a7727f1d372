import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PACKET_BODY_BYTES, PACKET_TYPE, toDebugfs } from '../../../spec/infoframes/index.js';
import type { Tx } from '../../../spec/registers/index.js';
import type { Board } from '../../board.js';
import { TTL_OUT } from '../../ports.js';
import type { VideoSignal } from '../../signals.js';
import { HdmiInput, spend } from './hdmi-input.js';
import { ReceiverChip, type Chip } from './receiver-chips.js';
import type { CableOptions, FolderOptions, ServedVideo } from './served.js';
import { CaptureEngine } from './v4l2-capture.js';
import * as ctl from './v4l2-ctl.js';

const MAX_TMDS_MHZ = { adv76xx: 225, tc358743: 165 };
export const EDID_BLOCKS = 4;
const HOT_PLUG_DELAY_MS = 100;
/** The sample log of a TC358743 spans 340 ms. */
const LOG_MS = 340;
const FILES = { avi: PACKET_TYPE.avi, audio: PACKET_TYPE.audio, spd: PACKET_TYPE.spd, hdmi: PACKET_TYPE.vendor };

export interface ReceiverOptions extends FolderOptions {
  /** On tx1 or tx2: an ADV7612 unless told. */
  dialect?: Chip;
}

function edidActions(input: HdmiInput): ctl.Actions {
  return {
    'clear-edid': () => {
      input.setHotPlug(false);
      input.setEdid(null);
    },
    'set-edid': (value) => {
      const { file = '', format } = ctl.subOptions(value);
      const edid = readFileSync(file);
      if (format !== 'raw' || edid.length === 0 || edid.length % 128 !== 0)
        return { stderr: `${file} contained a malformed EDID\n`, status: 1 };
      if (edid.length > 128 * EDID_BLOCKS) return ctl.failedCall('VIDIOC_S_EDID', 'Argument list too long');
      input.setHotPlug(false);
      input.setEdid(Uint8Array.from(edid));
      input.pulseHotPlug(HOT_PLUG_DELAY_MS);
      return undefined;
    },
    'get-edid': (value) => writeFileSync(ctl.subOptions(value).file ?? '', input.edid ?? ''),
  };
}

/** Plain files cannot change as they are read, so these are brought up to date with each status log. */
function debugfsWriter(folder: string, input: HdmiInput): () => void {
  mkdirSync(folder, { recursive: true });
  const written = new Map<string, Uint8Array>();
  return () => {
    const packets = input.packets();
    for (const [file, type] of Object.entries(FILES)) {
      const packet = packets.find(({ header }) => header[0] === type && (header[2] ?? 0) < PACKET_BODY_BYTES);
      const bytes = packet ? toDebugfs(packet) : new Uint8Array();
      const before = written.get(file);
      if (!before || Buffer.compare(before, bytes) !== 0) writeFileSync(join(folder, file), bytes);
      written.set(file, bytes);
    }
  };
}

async function serveParallel(board: Board, folder: string): Promise<ServedVideo> {
  const video = (): VideoSignal | null => board.wires.read(TTL_OUT);
  const engine = new CaptureEngine(board, { video, timing: () => video()?.timing ?? null }, true);
  const tool = await ctl.serveV4l2Ctl(board, folder, 'capture-ttlOut', engine.actions());
  const entry = { type: 'v4l2-receiver', dialect: 'parallel', device: tool.device, v4l2Ctl: tool.path, crops: true };
  return {
    config: { ...entry, wiring: [{ port: 'ttlOut' }] },
    misbehave: (fault) => tool.replies.misbehave(fault),
    close: () => tool.close(),
  };
}

/** An HDMI receiver on one transmitter or on a switch between the two, or a parallel capture on `ttlOut`. */
export async function serveV4l2Receiver(
  board: Board,
  wiring: readonly CableOptions<Tx | 'ttlOut'>[],
  { folder, dialect = 'adv76xx' }: ReceiverOptions,
): Promise<ServedVideo> {
  const cables = wiring.filter((cable): cable is CableOptions<Tx> => cable.port !== 'ttlOut');
  if (cables.length === 0) return serveParallel(board, folder);
  const name = `${dialect}-${cables.map(({ port }) => port).join('-')}`;
  const input = new HdmiInput(board, cables, MAX_TMDS_MHZ[dialect]);
  const chip = new ReceiverChip(dialect, input);
  const debugfs = resolve(folder, name, 'infoframes');
  const refreshDebugfs = debugfsWriter(debugfs, input);
  const tool = await ctl.serveV4l2Ctl(board, folder, name, {
    ...(dialect === 'adv76xx' && {
      'set-ctrl': ctl.controlAction(
        'rx_rgb_quantization_range',
        (range) => void (chip.isFullRangeForced = range === 2),
      ),
    }),
    ...edidActions(input),
    'log-status': () => {
      spend(board, LOG_MS);
      refreshDebugfs();
      return chip.log();
    },
    ...new CaptureEngine(board, chip).actions(),
  });
  const wired = await input.wire(folder, name);
  return {
    config: {
      ...{ type: 'v4l2-receiver', dialect, device: tool.device, v4l2Ctl: tool.path, debugfs, crops: true },
      ...{ maxTmdsMHz: MAX_TMDS_MHZ[dialect], edidBlocks: EDID_BLOCKS, wiring: wired.wiring },
    },
    misbehave: (fault) => tool.replies.misbehave(fault),
    close: async () => void (await Promise.all([tool.close(), wired.close()])),
  };
}
