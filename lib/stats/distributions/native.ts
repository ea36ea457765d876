import { bindings, type Operation } from '../../runtime/native.js';
import type { Place } from '../sampling.js';

/** As `Family` and `Query` in native/stats/distributions/distribution.h. */
export const FAMILIES = {
  normal: 0,
  logNormal: 1,
  studentT: 2,
  f: 3,
  gamma: 4,
  beta: 5,
  exponential: 6,
  uniform: 7,
  binomial: 8,
  poisson: 9,
} as const;
export const QUERIES = {
  pdf: 0,
  logPdf: 1,
  cdf: 2,
  survival: 3,
  quantile: 4,
  inverseSurvival: 5,
} as const;

export type Query = keyof typeof QUERIES;
export type Law = readonly [family: number, a: number, b: number];

export const native = bindings<{
  distributionAt(...args: [...Law, query: number, x: number]): number;
  distributionValues: Operation<[...Law, query: number, x: Float64Array, out: Float64Array]>;
  distributionSample: Operation<[...Law, ...Place, out: Float64Array]>;
}>();
