import type { TripletRequest } from '../matrix/truncated-svd.js';
import { bindings, type NativeObject, type Operation } from '../runtime/native.js';

type F64 = Float64Array;

/** A stored matrix, and whether it is meant transposed. */
export type View = readonly [stored: NativeObject<'Sparse'>, transposed: boolean];
export type Built = [stored: NativeObject<'Sparse'>, nonzeros: number];
export type Iteration = NativeObject<'Iteration'>;
export type EigenRequest = [
  count: number,
  largest: boolean,
  tolerance: number,
  maxIterations: number,
  start: F64 | undefined,
];
export type EigenAnswer = [values: F64, vectors: F64, iterations: number];
export type Factored = [
  NativeObject<'SparseFactor'>,
  method: number,
  nonzeros: number,
  sign: number,
  log: number,
];

export const native = bindings<{
  sparseAssemble: Operation<
    [rows: number, cols: number, i: Int32Array, j: Int32Array, values: F64, tolerance: number],
    Built
  >;
  sparseFromDense: Operation<[rows: number, cols: number, a: F64, tolerance: number], Built>;
  sparseTriplets: Operation<[...View, i: Int32Array, j: Int32Array, values: F64]>;
  sparseEntry(...args: [...View, i: number, j: number]): number;
  sparseRow(...args: [...View, i: number]): [Int32Array, F64];
  sparseToDense: Operation<[...View, out: F64]>;
  sparseCombine: Operation<[...View, ...View, kind: number, factor: number], Built>;
  sparseScale: Operation<
    [
      ...View,
      factor: number,
      divisor: number,
      left: F64 | undefined,
      right: F64 | undefined,
      magnitudes: boolean,
    ],
    Built
  >;
  sparseSelectRows: Operation<[...View, indices: Int32Array], Built>;
  sparseSumRows: Operation<[...View, term: number, weights: F64 | undefined, out: F64]>;
  sparseTimesDense: Operation<
    [
      ...View,
      width: number,
      alpha: number,
      b: F64,
      transposeB: boolean,
      beta: number,
      out: F64,
      transposeOut: boolean,
    ]
  >;
  sparseTimesSparse: Operation<[...View, ...View, alpha: number], Built>;
  sparseTimesSparseInto: Operation<[...View, ...View, alpha: number, beta: number, out: F64]>;
  sparseFactorize: Operation<[...View, method: number], Factored>;
  sparseSolve: Operation<[factor: NativeObject<'SparseFactor'>, width: number, b: F64, x: F64]>;
  sparseEigen: Operation<[...View, ...EigenRequest, descending: boolean], EigenAnswer>;
  sparseLargestSvd: Operation<[...View, ...TripletRequest]>;
  startLanczos(...args: [size: number, ...EigenRequest]): Iteration;
  startConjugateGradient(
    b: F64,
    start: F64 | undefined,
    diagonal: F64 | undefined,
    hasPreconditioner: boolean,
    tolerance: number,
    maxIterations: number,
  ): Iteration;
  iterate: Operation<
    [Iteration, answer: F64 | undefined, ...(View | [])],
    [request: number, input: F64]
  >;
  finishLanczos(iteration: Iteration, descending: boolean): EigenAnswer;
  finishConjugateGradient(
    iteration: Iteration,
  ): [x: F64, converged: boolean, iterations: number, residual: number];
}>();
