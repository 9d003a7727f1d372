import { partHas } from '../../../spec/parts.js';
import { TX2_OFFSET } from '../../../spec/registers/maps.js';
import type { Board } from '../../board.js';
import * as FAULT from './faults.js';
import { DISPLAY_STANDBY, LINK, TRANSMITTERS } from '../../ports.js';
import type { HdmiLink } from '../../signals.js';
import { TerminationStandIn } from './board-scripts.js';
import { DdcController } from './ddc-controller.js';
import { HotPlug } from './hot-plug.js';
import { PacketBuilder } from './packet-builder.js';
import { areLanesEnabled, installLanes } from './tmds-lanes.js';
import { TxCore } from './tx-core.js';
import { installVideoStatus, streamOf } from './video-path.js';
import { TMDS_CLOCK } from './wires.js';

function linkOf(core: TxCore, builder: PacketBuilder): HdmiLink | null {
  const stream = streamOf(core);
  if (!stream || !areLanesEnabled(core) || core.board.wires.read(DISPLAY_STANDBY[core.tx])) return null;
  const { video, tmdsHz, isHdmi } = stream;
  // A sink learns the depth from the General Control packet alone.
  const bits = core.isSet('gc_pkt_en') ? stream.bits : 8;
  return { video, tmdsHz, bits, isHdmi, packets: builder.packetsOf(stream) };
}

export function installTransmitter(board: Board): void {
  const { registers, wires } = board;
  const termination = new TerminationStandIn(() => board.isPowered);
  board.i2cTargets.push(termination);
  if (board.has(FAULT.TX_REGISTERS_ALIASED)) {
    registers.routeWrites((address) =>
      registers.map.mapAt(address)?.name.startsWith('tx1') ? [address, address + TX2_OFFSET] : undefined,
    );
  }

  for (const tx of TRANSMITTERS.filter((name) => name === 'tx1' || partHas(board.part, name))) {
    const core = new TxCore(board, tx);
    new HotPlug(core);
    new DdcController(core);
    const builder = new PacketBuilder(core);
    installVideoStatus(core);
    installLanes(core, () => termination.isOn(tx));
    core.onReset(() => termination.reset(tx));
    wires.drive(TMDS_CLOCK[tx], () => streamOf(core)?.tmdsHz ?? null);
    wires.drive(LINK[tx], () => linkOf(core, builder));
  }
}
