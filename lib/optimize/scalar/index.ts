export * from './functions.js';
export type { Integral, IntegrateOptions } from './integrate.js';
export type { ScalarFunction, ScalarOptions, ScalarProgress, ScalarResult } from './problem.js';
