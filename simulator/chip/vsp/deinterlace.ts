import type { Pixel } from '../../../spec/video.js';
import type { CadenceDetector } from './cadence.js';
import { reaches, type Enhancement } from './enhancement.js';
import { mix, nearest, restyled, type Plane } from './plane.js';

// A stand-in for the proprietary de-interlacer, with the behaviour that §3.2.3.3 to §3.2.3.5 state.

const MOTION = 8 * 16;
/** The slants that low angle interpolation tries, in pixels a line. */
const SLANTS = [1, -1, 2, -2, 4, -4];

const lumaGap = (one: Pixel, other: Pixel): number => Math.abs(one[1] - other[1]);

/** A whole frame for each field. */
export function deinterlaced(fields: Plane, { reach, disabledCadences }: Enhancement, film: CadenceDetector): Plane {
  const { height } = fields;
  const rowsAround = (y: number): [number, number] => [y > 0 ? y - 1 : y + 1, y < height - 1 ? y + 1 : y - 1];

  const withinField = (x: number, y: number, field: number): Pixel => {
    const [up, down] = rowsAround(y);
    const along = (slant: number): [Pixel, Pixel] => [
      nearest(fields, x - slant, up, field),
      nearest(fields, x + slant, down, field),
    ];
    const upright = along(0);
    const isEdge = lumaGap(...upright) > MOTION && reaches(reach.lowAngle, y, height);
    const slanted = isEdge ? SLANTS.map(along).find((pair) => lumaGap(...pair) <= MOTION) : undefined;
    return mix(...(slanted ?? upright), 0.5);
  };

  const isFilm = (y: number): boolean =>
    reaches(reach.cadence, y, height) && film.cadence >= 0 && ((disabledCadences >> film.cadence) & 1) === 0;

  return restyled(fields, (x, y, field) => {
    if (((y ^ field) & 1) === 0) return fields.at(x, y, field);
    if (!reaches(reach.motion, y, height)) return withinField(x, y, field);
    const [before, after] = [fields.at(x, y, field - 1), fields.at(x, y, field + 1)];
    const [row] = rowsAround(y);
    const changes = [lumaGap(before, after), lumaGap(fields.at(x, row, field), fields.at(x, row, field - 2))];
    if (Math.max(...changes) <= MOTION) return before;
    if (isFilm(y)) return film.repeats(field) ? before : after;
    return withinField(x, y, field);
  });
}
