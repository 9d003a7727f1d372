import { PACKET_BODY_BYTES, type Packet } from '../../../spec/infoframes/index.js';
import { PACKET_SLOTS, type PacketSlot } from '../../../spec/tables/tx-packets.js';
import type { TxRegisters } from './tx-registers.js';

/** What a transmitter sends between the pictures. */
export class Packets {
  constructor(private readonly registers: TxRegisters) {}

  /** Header and body go out as given, so an InfoFrame must bring its checksum. */
  async send(slot: PacketSlot, packet: Packet): Promise<void> {
    await this.load(slot, packet);
    await this.registers.write({ [PACKET_SLOTS[slot]]: 1 });
  }

  async load(slot: PacketSlot, { header, body }: Packet): Promise<void> {
    const { chip, tx } = this.registers;
    const padding = new Uint8Array(Math.max(0, PACKET_BODY_BYTES - body.length));
    await chip.writeMemory(`${tx}.${slot}_packet`, [...header, ...body, ...padding]);
  }

  stop(slot: PacketSlot): Promise<void> {
    return this.registers.write({ [PACKET_SLOTS[slot]]: 0 });
  }

  /** Tables 53 and 64 (pp. 215, 237). The chip supplies the type, and the AVI's VIC and pixel repetition. */
  async loadInfoFrame(kind: 'avi' | 'audio', { header, body }: Packet): Promise<void> {
    const { chip, tx } = this.registers;
    const memory = chip.map.memory(`${tx}.${kind}_infoframe`);
    const bytes = [...header.subarray(1), ...body].map((byte, offset) => byte & (memory.masks?.[offset] ?? 0xff));
    await chip.writeMemory(memory.key, bytes);
  }

  /** §6.4 (pp. 205-206). The two bits share a register, so they are never both set. */
  setAvMute(isMuted: boolean): Promise<void> {
    return this.registers.write({ gc_pkt_en: 1, set_avmute: isMuted, clear_avmute: !isMuted });
  }
}
