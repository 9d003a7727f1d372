import type { Board } from '../../board.js';
import { installBlenders } from './blenders.js';
import { installDdr2 } from './ddr2.js';
import { I2cPort } from './i2c-port.js';

export function installSystem(board: Board): void {
  board.i2cTargets.push(new I2cPort(board));
  installDdr2(board);
  installBlenders(board);
}
