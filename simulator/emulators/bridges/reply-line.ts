import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** What goes wrong with one reply. `split` delivers its first half at once and the rest after the delay. */
export interface ReplyFault {
  readonly kind: 'late' | 'split' | 'short' | 'garbled' | 'unplug';
  /** Good replies to send first. */
  readonly after?: number;
  readonly delayMs?: number;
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
    const { kind, delayMs = DEFAULT_DELAY_MS } = this.takeFault() ?? {};
    if (kind === 'unplug') return void socket.destroy();
    if (kind === 'short') reply = reply.subarray(0, reply.length >> 1);
    if (kind === 'garbled') reply = reply.map((byte) => byte ^ 0xa5);
    const bytes = frame(reply);
    const promptBytes = kind === 'late' ? 0 : kind === 'split' ? bytes.length >> 1 : bytes.length;
    this.enqueue(socket, bytes.subarray(0, promptBytes), 0);
    if (promptBytes < bytes.length) this.enqueue(socket, bytes.subarray(promptBytes), delayMs);
  }

  private takeFault(): ReplyFault | undefined {
    const { fault } = this;
    if (!fault || this.goodRepliesLeft-- > 0) return undefined;
    this.fault = undefined;
    return fault;
  }

  private enqueue(socket: Socket, bytes: Uint8Array, delayMs: number): void {
    const deliver = async (): Promise<void> => {
      if (delayMs > 0) await sleep(delayMs, undefined, { ref: false });
      if (socket.writable) socket.write(bytes);
    };
    this.backlogs.set(socket, (this.backlogs.get(socket) ?? Promise.resolve()).then(deliver));
  }
}
