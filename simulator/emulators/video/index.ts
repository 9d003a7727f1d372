export { serveChamelium } from './chamelium.js';
export { serveQd780 } from './qd780.js';
export type { CableOptions, ServedVideo } from './served.js';
export { serveV4l2Output } from './v4l2-output.js';
export { serveV4l2Receiver } from './v4l2-receiver.js';
