export type { BundleFunction, BundleSum } from './handles.js';
export { BundleSolver } from './solver.js';
export type * from './types.js';
