import { frameHeight } from '../../../spec/formats/index.js';
import type { Window } from '../../../spec/tables/vsp-fields.js';
import { mapPixel, MAX_CODE, type Pixel, type Size } from '../../../spec/video.js';
import type { VideoSignal } from '../../signals.js';

/** Pictures between two stages of a scaler. `frame` counts the input's frames, or its fields. */
export interface Plane extends Size {
  at(x: number, y: number, frame: number): Pixel;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

export function toCode(value: number): number {
  return clamp(Math.round(value), 0, MAX_CODE);
}

export function mix(from: Pixel, to: Pixel, share: number): Pixel {
  return mapPixel(from, (code, channel) => toCode(code + (to[channel] - code) * share));
}

export function withLuma([cr, , cb]: Pixel, luma: number): Pixel {
  return [cr, toCode(luma), cb];
}

/** The edge pixels stand in for what lies outside. */
export function nearest(plane: Plane, x: number, y: number, frame: number): Pixel {
  return plane.at(clamp(x, 0, plane.width - 1), clamp(y, 0, plane.height - 1), frame);
}

export function restyled(plane: Plane, at: Plane['at']): Plane {
  return { width: plane.width, height: plane.height, at };
}

/** What memory that nobody wrote, or two writers fought over, looks like. */
export function garbage(x: number, y: number, frame: number): Pixel {
  const hash = Math.imul(Math.imul(x + 1, 0x9e3779b1) ^ Math.imul(y + 1, 0x85ebca6b) ^ frame, 0xc2b2ae35);
  return [(hash >>> 20) & 0xff0, (hash >>> 12) & 0xff0, (hash >>> 4) & 0xff0];
}

export function planeOf(video: VideoSignal): Plane {
  const at: Plane['at'] = (x, y, frame) => video.pixel(x, y, frame);
  return { width: video.timing.hActive, height: frameHeight(video.timing), at };
}

export function cropped(plane: Plane, window: Window | undefined): Plane {
  if (!window) return plane;
  const at: Plane['at'] = (x, y, frame) =>
    x + window.x < plane.width && y + window.y < plane.height
      ? plane.at(x + window.x, y + window.y, frame)
      : garbage(x, y, frame);
  return { width: window.width, height: window.height, at };
}
