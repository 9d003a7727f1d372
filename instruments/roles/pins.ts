import type { VideoTiming } from '../../spec/formats/index.js';
import type { Point } from '../../spec/video.js';

export const PINS_PORTS = ['ttlBus'] as const;

/** One bit a pin: P[35:0] and OSD_IN[23:0]. */
export interface PinLevels {
  p: number;
  osd: number;
}

/** A still picture, clock by clock. */
export interface PinPattern {
  /** Whose clock and sync pins are driven. */
  port: 'ttl' | 'exosd';
  /** Counted in clocks, which need not be pixels. */
  timing: VideoTiming;
  /** HS, VS and an active-high DE unless told. */
  syncs?: 'de-inverted' | 'none';
  /** `x` counts clocks from the first active one, through the blanking. `y` is a frame row; below 0 is blanking. */
  at(x: number, y: number, edge: 'rising' | 'falling'): PinLevels;
}

export interface PinSample {
  levels: PinLevels;
  /** The pins that the chip drives; the others follow the analyser's weak pulls. */
  driven: PinLevels;
}

/** A pattern generator and logic analyser on the 60 TTL pins. */
export interface Pins {
  drive(pattern: PinPattern): Promise<void>;
  /** Sends an ADI decoder's subcarrier lock stream on the SFL pin. */
  sendSfl(subcarrierHz: number): Promise<void>;
  release(): Promise<void>;
  /** The TTL output's pins at these places of one frame, or `null` if it has no clock. */
  sample(points: readonly Point[]): Promise<PinSample[] | null>;
}
