export const POWER_PORTS = ['board'] as const;

export interface Power {
  /** Resolves once the switch has moved. */
  set(isOn: boolean): Promise<void>;
}
