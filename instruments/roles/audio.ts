export const AUDIO_PORTS = ['audioIn'] as const;

/** Audio into the AUD_IN pins. */
export interface Audio {
  stop(): Promise<void>;
}
