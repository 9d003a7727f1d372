export { condemnedCscRow } from '../tables/csc.js';
export { cscMatrixFor } from './coefficients.js';
export * from './csc-matrix.js';
export * from './spaces.js';
