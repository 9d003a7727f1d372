import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** What goes wrong with one reply. `split` delivers its first half at once and the rest after the delay. */
export interface ReplyFault {
  readonly kind: 'late' | 'split' | 'short' | 'garbled' | 'unplug';
  /** Good replies to send first. */
  readonly after?: number;
  readonly delayMs?: number;
  /** The delay starts when this settles, which lets a test hold a reply until its client has given up. */
  readonly heldUntil?: Promise<unknown>;
}

const DEFAULT_DELAY_MS = 5000;

/** Carries a device's replies to its clients in order, and spoils one on request. */
export class ReplyLine {
  private fault?: ReplyFault;
  private goodRepliesLeft = 0;
  private readonly backlogs = new WeakMap<Socket, Promise<void>>();

  misbehave(fault: ReplyFault): void {
    this.fault = fault;
    this.goodRepliesLeft = fault.after ?? 0;
  }

  /** `frame` wraps the reply for the wire, after any damage to its contents. */
  send(socket: Socket, reply: Uint8Array, frame = (bytes: Uint8Array): Uint8Array => bytes): void {
    const { kind, delayMs = DEFAULT_DELAY_MS, heldUntil } = this.takeFault() ?? {};
    if (kind === 'unplug') return void socket.destroy();
    if (kind === 'short') reply = reply.subarray(0, unpaddedLength(reply) >> 1);
    if (kind === 'garbled') reply = reply.map((byte) => byte ^ 0xa5);
    const bytes = frame(reply);
    const promptBytes = kind === 'late' ? 0 : kind === 'split' ? bytes.length >> 1 : bytes.length;
    this.enqueue(socket, bytes.subarray(0, promptBytes));
    if (promptBytes === bytes.length) return;
    this.enqueue(socket, bytes.subarray(promptBytes), async () => {
      await heldUntil;
      await sleep(delayMs, undefined, { ref: false });
    });
  }

  private takeFault(): ReplyFault | undefined {
    const { fault } = this;
    if (!fault || this.goodRepliesLeft-- > 0) return undefined;
    this.fault = undefined;
    return fault;
  }

  private enqueue(socket: Socket, bytes: Uint8Array, wait?: () => Promise<void>): void {
    const deliver = async (): Promise<void> => {
      await wait?.();
      if (socket.writable) socket.write(bytes);
    };
    this.backlogs.set(socket, (this.backlogs.get(socket) ?? Promise.resolve()).then(deliver));
  }
}

/** Cutting only a HID report's padding would do no harm. */
function unpaddedLength(reply: Uint8Array): number {
  return reply.findLastIndex((byte) => byte !== 0) + 1;
}
