import type { BoardScripts } from '../../../drivers/adv8005/index.js';

export const SIMULATED_BOARD_SCRIPTS: BoardScripts = {};
