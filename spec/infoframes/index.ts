export * from './audio.js';
export * from './avi.js';
export * from './mpeg.js';
export * from './packet.js';
export * from './spd.js';
export * from './vendor.js';
