import { mapPixel, type Pixel, type Size } from '../../../spec/video.js';
import { clamp, mix, nearest, restyled, toCode, type Plane } from './plane.js';

/** The real algorithms are proprietary. These only lean the ways that §3.2.2.3 and §3.3.2.4 describe. */
export interface Resizing {
  /** How much steeper than linear an edge comes out, across the picture; 0 is bilinear. */
  keenness: number;
  /** The codes by which a result may lie outside its two nearest samples. */
  overshoot?: number;
  antiAliasAcross?: boolean;
  antiAliasDown?: boolean;
  /** Half the width of the output's centre that keeps its aspect ratio. */
  panorama?: number;
}

/** By `vim_scal_type`: ADI's own, sharp, smooth, bilinear. */
export const KEENNESS_OF_TYPE = [0.6, 0.9, 0.3, 0];

/** Where in the input each output column looks, as a distance from the left edge. */
function columnMap(from: Size, to: Size, panorama: number | undefined): (x: number) => number {
  const trueScale = from.height / to.height;
  if (panorama === undefined || from.width / to.width >= trueScale) return (x) => (x * from.width) / to.width;
  const knee = Math.min(panorama, to.width / 2 - 1);
  const sideScale = (from.width / 2 - knee * trueScale) / (to.width / 2 - knee);
  return (x) => {
    const distance = Math.abs(x - to.width / 2);
    const inside = Math.min(distance, knee);
    return from.width / 2 + Math.sign(x - to.width / 2) * (inside * trueScale + (distance - inside) * sideScale);
  };
}

function smoothed(plane: Plane, stepX: number, stepY: number): Plane {
  return restyled(plane, (x, y, frame) => {
    const sides = mix(nearest(plane, x - stepX, y - stepY, frame), nearest(plane, x + stepX, y + stepY, frame), 0.5);
    return mix(plane.at(x, y, frame), sides, 0.5);
  });
}

export function resized(original: Plane, to: Size, how: Resizing): Plane {
  if (original.width === to.width && original.height === to.height) return original;
  const { keenness, overshoot = 0 } = how;
  let plane = original;
  if (how.antiAliasAcross && to.width < plane.width) plane = smoothed(plane, 1, 0);
  if (how.antiAliasDown && to.height < plane.height) plane = smoothed(plane, 0, 1);
  const columnOf = columnMap(plane, to, how.panorama);

  const alongRow = (place: number, y: number, frame: number): Pixel => {
    const x = Math.floor(place);
    const share = place - x;
    const left = nearest(plane, x, y, frame);
    if (share === 0) return left;
    const right = nearest(plane, x + 1, y, frame);
    if (keenness === 0) return mix(left, right, share);
    const [before, after] = [nearest(plane, x - 1, y, frame), nearest(plane, x + 2, y, frame)];
    return mapPixel(left, (a, channel) => {
      const b = right[channel];
      const bend = (1 - share) * (2 * a - before[channel] - b) + share * (2 * b - a - after[channel]);
      const value = a + (b - a) * share + keenness * share * (1 - share) * bend;
      return toCode(clamp(value, Math.min(a, b) - overshoot, Math.max(a, b) + overshoot));
    });
  };

  const at: Plane['at'] = (x, y, frame) => {
    const [column, row] = [columnOf(x + 0.5) - 0.5, ((y + 0.5) * plane.height) / to.height - 0.5];
    const top = Math.floor(row);
    const upper = alongRow(column, top, frame);
    return row === top ? upper : mix(upper, alongRow(column, top + 1, frame), row - top);
  };
  return { width: to.width, height: to.height, at };
}
