export const PINS_PORTS = ['ttlBus'] as const;

/** A pattern generator and logic analyser on the 60 TTL pins. */
export interface Pins {
  release(): Promise<void>;
}
