export { buildEdid, type EdidOptions } from './build.js';
export type { AudioDescriptor, DeepColour, Edid, NamedMode } from './edid.js';
export { blockChecksum, EDID_BLOCK_BYTES } from './layout.js';
export { declaredBlockCount, parseEdid } from './parse.js';
export { MAX_EDID_FILE_BYTES, parseEdidText, readEdidFile } from './read-file.js';
