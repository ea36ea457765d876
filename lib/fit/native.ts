import { bindings, type Operation } from '../runtime/native.js';

type F64 = Float64Array;
type Design = [rows: number, cols: number, x: F64, terms: number, isPolynomial: boolean];
type Formula = [code: Int32Array, outputs: Int32Array, scalars: F64, rows: number];

export type ResultArrays = [
  frame: F64,
  series: F64,
  inverse: F64,
  coefficients: F64,
  root: F64,
  residuals: F64,
];

/** native/fit/regression.h, generalized.h and formula.h describe these. */
export const native = bindings<{
  regress: Operation<
    [...Design, y: F64, weights: F64 | undefined, ...ResultArrays],
    [independent: number, residualNorm: number, explained: number]
  >;
  regressGeneralized: Operation<
    [
      ...Design,
      family: number,
      y: F64,
      weights: F64 | undefined,
      offsets: F64 | undefined,
      ...ResultArrays,
    ],
    [ending: number, dependent: number, iterations: number, deviance: number, nullDeviance: number]
  >;
  regressionPredict: Operation<
    [...Design, frame: F64, series: F64, inverse: F64 | undefined, values: F64, unitErrors: F64]
  >;
  evaluateFormula: Operation<[...Formula, ...arraysAndOut: F64[]]>;
  factorFormula: Operation<[...Formula, ...arraysAndTriangle: F64[]], number>;
}>();
