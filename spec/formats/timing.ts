/** A raster as it travels on the HDMI link, repeated pixels included: 480i is 1440 wide at 27 MHz. */
export interface VideoTiming {
  pixelClockHz: number;
  hActive: number;
  hFrontPorch: number;
  hSync: number;
  hBackPorch: number;
  /** Lines a field if interlaced, as are the other vertical figures. */
  vActive: number;
  vFrontPorch: number;
  vSync: number;
  vBackPorch: number;
  hSyncPositive: boolean;
  vSyncPositive: boolean;
  interlaced: boolean;
  /** Interlaced without the half line. Only VIC 39 (1250 lines) is. */
  equalFields?: boolean;
}

export function hTotal(timing: VideoTiming): number {
  return timing.hActive + timing.hFrontPorch + timing.hSync + timing.hBackPorch;
}

/** Lines a frame: both fields if interlaced. */
export function vTotal(timing: VideoTiming): number {
  const lines = timing.vActive + timing.vFrontPorch + timing.vSync + timing.vBackPorch;
  if (!timing.interlaced) return lines;
  return 2 * lines + (timing.equalFields ? 0 : 1);
}

/** The rate of vertical syncs. */
export function fieldRateHz(timing: VideoTiming): number {
  return (timing.pixelClockHz * (timing.interlaced ? 2 : 1)) / (hTotal(timing) * vTotal(timing));
}

/** Active lines a frame. */
export function frameHeight(timing: VideoTiming): number {
  return timing.vActive * (timing.interlaced ? 2 : 1);
}
