import { mapPixel, truncatePixel } from '../../../spec/video.js';
import type { VideoSignal } from '../../signals.js';
import { CadenceDetector } from './cadence.js';
import { deinterlaced } from './deinterlace.js';
import { enhanced } from './enhancement.js';
import { clamp, cropped, garbage, planeOf, restyled, type Plane } from './plane.js';
import { resized } from './resize.js';
import type { VimSettings, VomSettings } from './settings.js';

/** Faster video must come through the pre-scaler (§3.5, p. 160). CTA-861 allows a clock 0.5 %. */
const MOST_INPUT_HZ = 162e6 * 1.005;
const LIMITED_RANGE = [16 * 16, 235 * 16] as const;

/** The video input module, up to the pixel packer. It takes the picture to be the size that it was told. */
export function inputModule(video: VideoSignal, { input, crop, scaled, resizing }: VimSettings): Plane {
  const { pixelClockHz, interlaced } = video.timing;
  const arriving = planeOf(video);
  if (input?.interlaced !== interlaced || pixelClockHz > MOST_INPUT_HZ) return restyled(arriving, garbage);
  const window = cropped(cropped(arriving, { x: 0, y: 0, ...input }), crop);
  return resized(window, { width: scaled.width ?? window.width, height: scaled.height ?? window.height }, resizing);
}

function processed(stored: Plane, isInterlaced: boolean, { crop, processing }: VomSettings): Plane {
  if (!processing) return cropped(stored, crop);
  const { enhancement, scaled, resizing, comparison, is8Bit } = processing;
  const frames = isInterlaced ? deinterlaced(stored, enhancement, new CadenceDetector(stored, true)) : stored;
  const window = cropped(enhanced(frames, enhancement, isInterlaced), crop);
  const left = resized(window, scaled, resizing);
  const right = comparison ? resized(window, scaled, comparison) : left;
  return restyled(left, (x, y, frame) => {
    const pixel = (x < scaled.width / 2 ? left : right).at(x, y, frame);
    return is8Bit ? truncatePixel(pixel, 8) : pixel;
  });
}

/** The video output module. With nothing stored it shows the margin colour. */
export function outputModule(stored: Plane | undefined, isInterlaced: boolean, vom: VomSettings): Plane['at'] {
  const { position, margin, isBlank, isClipped } = vom;
  const picture = stored && !isBlank ? processed(stored, isInterlaced, vom) : undefined;
  return (x, y, frame) => {
    const [column, row] = [x - position.x, y - position.y];
    const isInside = picture && column >= 0 && row >= 0 && column < picture.width && row < picture.height;
    const pixel = isInside ? picture.at(column, row, frame) : margin;
    return isClipped ? mapPixel(pixel, (code) => clamp(code, ...LIMITED_RANGE)) : pixel;
  };
}
