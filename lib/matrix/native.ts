import type { FloatArray } from '../runtime/arrays.js';
import { bindings, type Operation } from '../runtime/native.js';

type F64 = Float64Array;
type Packed = [order: number, packed: F64];
type Dense = [rows: number, cols: number, a: F64];
type Lines = [rows: number, cols: number, a: FloatArray, byRow: boolean];
type Compared = [
  metric: number,
  dimension: number,
  rows: number,
  count: number,
  points: FloatArray,
  queries: FloatArray,
];
/** The fields of `Factors` with these names. */
export type Findings = [
  singularPivot: number,
  isTransposed: boolean,
  matrix?: F64,
  scaledTriangles?: F64,
  scaledPermutation?: Int32Array,
  exponents?: Int32Array,
];
export type Factored = [
  order: number,
  factor: F64,
  permutation: Int32Array | undefined,
  band: F64 | undefined,
  rank: number,
  matrix: F64 | undefined,
  exponents: Int32Array | undefined,
];
type Update = [alpha: number, beta: number, out: F64];
type RightHandSides = [width: number, b: F64, x: F64];
type Wanted = [first: number, descending: boolean, values: F64, vectors: F64 | undefined];

/** Which entries `pack` takes. */
export const PART = { upper: 0, mean: 1, symmetric: 2 } as const;

export const native = bindings<{
  multiply: Operation<
    [
      m: number,
      n: number,
      k: number,
      alpha: number,
      a: FloatArray,
      transposeA: boolean,
      b: FloatArray,
      transposeB: boolean,
      beta: number,
      out: FloatArray,
    ]
  >;
  multiplyFloat64(m: number, n: number, k: number, a: F64, b: F64, out: F64): void;
  invertFloat64(order: number, a: F64, out: F64): void;
  multiplyTransposedFloat64(m: number, n: number, k: number, a: F64, b: F64, out: F64): void;
  nearest: Operation<[...Compared, k: number, indices: Int32Array, values: FloatArray]>;
  pairwiseDistances: Operation<[...Compared, out: F64]>;
  copyBlock: Operation<
    [
      rows: number,
      cols: number,
      from: FloatArray,
      fromStart: number,
      fromStride: number,
      to: FloatArray,
      toStart: number,
      toStride: number,
    ]
  >;
  transpose: Operation<[rows: number, cols: number, a: FloatArray, out: FloatArray]>;
  unpack: Operation<[...Packed, out: F64]>;
  pack: Operation<[order: number, name: string, full: F64, part: number, ...Update]>;
  rankUpdate: Operation<[order: number, k: number, a: F64, transpose: boolean, ...Update]>;
  packedTimes: Operation<[order: number, alpha: number, packed: F64, x: F64, beta: number, y: F64]>;
  reduceLines: Operation<
    [...Lines, kind: number, skipNaN: boolean, ddof: number, weights: F64 | undefined, out: F64]
  >;
  quantileLines: Operation<[...Lines, skipNaN: boolean, q: F64, out: F64]>;
  transformLines: Operation<[...Lines, kind: number, out: FloatArray]>;
  topKLines: Operation<
    [...Lines, k: number, smallest: boolean, indices: Int32Array, values: FloatArray]
  >;
  scaleLines: Operation<
    [...Lines, centers: F64 | undefined, factors: F64, divides: boolean, out: FloatArray]
  >;
  lu: Operation<[order: number, a: F64, factor: F64, permutation: Int32Array], Findings>;
  luCondition: Operation<[...Factored, isTransposed: boolean, norm: number], number>;
  cholesky: Operation<[...Packed, tolerance: number, factor: F64], number>;
  choleskyFloat64(order: number, packed: F64, tolerance: number, factor: F64): number;
  pivotedCholesky: Operation<
    [...Packed, tolerance: number, factor: F64, permutation: Int32Array],
    number
  >;
  choleskyCongruence: Operation<[...Packed, factor: F64, inverse: boolean, out: F64]>;
  indefinite: Operation<
    [...Packed, aasen: boolean, factor: F64, permutation: Int32Array, band: F64],
    Findings
  >;
  applyFactors: Operation<[...Factored, ...RightHandSides, ...stages: number[]]>;
  solve: Operation<[order: number, a: FloatArray, ...RightHandSides]>;
  solveFloat64(order: number, a: F64, width: number, b: F64, x: F64): void;
  invert: Operation<[order: number, a: F64, out: F64]>;
  generalEigen: Operation<
    [
      order: number,
      a: F64,
      real: F64,
      imag: F64,
      vectorsReal: F64 | undefined,
      vectorsImag: F64 | undefined,
    ]
  >;
  solveSymmetric: Operation<[...Packed, ...RightHandSides]>;
  qr: Operation<[...Dense, pivot: boolean, full: boolean, q: F64, r: F64, permutation: Int32Array]>;
  svd: Operation<[...Dense, values: F64, ...vectors: F64[]]>;
  relativeSingularValues: Operation<Dense, F64>;
  qrSolve: Operation<[...Dense, cols: number, r: F64, permutation: Int32Array, ...RightHandSides]>;
  svdSolve: Operation<[...Dense, ...Dense, values: F64, ...RightHandSides]>;
  gradedEigen: Operation<[...Dense, values: F64, vectors: F64]>;
  leastSquares: Operation<[...Dense, tolerance: number, ...RightHandSides]>;
  eigen: Operation<[...Packed, ...Wanted]>;
  eigenFloat64(...args: [...Packed, ...Wanted]): void;
  tridiagonalize: Operation<[...Packed, reflectors: F64, band: F64], number>;
  selectEigenpairs: Operation<
    [order: number, reflectors: F64, band: F64, scale: number, ...Wanted]
  >;
}>();
