export { decodeField, encodeField, maskOf, type EncodedByte } from './bits.js';
export type { Field, FieldName, TxFieldName } from './field.js';
export { MAPS, type MapInfo, type MapName, type Tx } from './maps.js';
export type { Memory, MemoryName, TxMemoryName } from './memory.js';
export type { FieldOverrides } from './overrides.js';
export { REGISTER_MAP, RegisterMap } from './register-map.js';
export type { Access, BitRange } from './row.js';
