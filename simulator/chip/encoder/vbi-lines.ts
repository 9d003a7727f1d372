import type { VideoTiming } from '../../../spec/formats/index.js';
import type { Board } from '../../board.js';
import type { Channel } from './raster.js';

export function vbiLines(board: Board, timing: VideoTiming): Channel['data'] {
  void [board, timing];
  return undefined;
}
