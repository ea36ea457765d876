// The steps of the triangular factorisations, and of the solves with them.
import { type FloatArray, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, lend, type Steps } from '../runtime/steps.js';
import { checkSquare, type Dense, type Packed } from './kinds.js';
import { matrixNorm } from './lines.js';
import { type Factored, type Findings, native, PART } from './native.js';
import { emptyDense, emptyPacked, inFloat64 } from './operands.js';
import { identity } from './rearrange.js';
import { rightHandSides, type Solved } from './sides.js';

/** In the order of `Stage` in native/matrix/factors.h. */
export const STAGES = [
  'permute',
  'unpermute',
  'solveLower',
  'solveUnitLower',
  'solveLowerT',
  'solveUpper',
  'solveUpperT',
  'solveUnitLowerT',
  'timesLower',
  'timesLowerT',
  'solveBand',
  'project',
] as const;

export type Stage = (typeof STAGES)[number];

export interface Factors {
  order: number;
  /** Column-major. */
  triangles: Float64Array;
  permutation?: Int32Array;
  band?: Float64Array;
  rank?: number;
  /** The first pivot that is zero to working precision, or the order. */
  singularPivot: number;
  /** The matrix, after any scaling, if solutions must be refined with it. */
  matrix?: Float64Array;
  /** If the matrix had to be scaled, solves use its LU factors, and the others are only shown. */
  scaledTriangles?: Float64Array;
  scaledPermutation?: Int32Array;
  /** Whether those are the factors of its transpose. */
  isTransposed?: boolean;
  /** The powers of two that scale the rows, and then the columns. */
  exponents?: Int32Array;
}

/** Options of `SymmetricMatrix.cholesky`. */
export interface CholeskyOptions {
  /** Takes the largest pivot at each step, and so handles semidefinite matrices. */
  pivot?: boolean;
  /**
   * A pivot counts as zero up to this fraction of its own diagonal entry (by default 4·2⁻⁵²) or, with
   * `pivot`, of the largest diagonal entry (by default 4n·2⁻⁵², after equilibration).
   */
  tolerance?: number;
}

export type PivotedFactors = Factors & { permutation: Int32Array };
export type LUFactors = PivotedFactors & { norm: number };
export type IndefiniteFactors = PivotedFactors & { band: Float64Array };

/** The stages that solve with each kind of factors. */
export const SOLVES = {
  lu: ['permute', 'solveUnitLower', 'solveUpper'],
  luOfTranspose: ['solveUpperT', 'solveUnitLowerT', 'unpermute'],
  cholesky: ['solveLower', 'solveLowerT'],
  pivotedCholesky: ['permute', 'solveLower', 'project', 'solveLowerT', 'unpermute'],
  indefinite: ['permute', 'solveLower', 'solveBand', 'solveLowerT', 'unpermute'],
} as const satisfies Record<string, readonly Stage[]>;

const DEFAULT_TOLERANCE = 4 * Number.EPSILON;

const WHOLE_SOLVES = Object.values(SOLVES).map((stages) => stages.join());

function fieldsOf(found: Findings) {
  const [singularPivot, isTransposed, matrix, scaledTriangles, scaledPermutation, exponents] =
    found;
  return { singularPivot, isTransposed, matrix, scaledTriangles, scaledPermutation, exponents };
}

/** The factors that solve with the whole matrix. */
function solverOf(factors: Factors): Factored {
  const { order, triangles, permutation, band, rank = order, matrix } = factors;
  const { scaledTriangles, scaledPermutation, exponents } = factors;
  return scaledTriangles === undefined
    ? [order, triangles, permutation, band, rank, matrix, undefined]
    : [order, scaledTriangles, scaledPermutation, undefined, order, matrix, exponents];
}

export function requireRegular({ order, singularPivot }: Factors): void {
  if (singularPivot === order) return;
  fail(
    'ERR_SINGULAR',
    `the matrix is singular: pivot ${singularPivot} is zero to working precision`,
  );
}

/** Takes the `width` columns of b through the stages, into x. */
export function stageSteps(
  factors: Factors,
  stages: readonly Stage[],
  width: number,
  b: Float64Array,
  x: Float64Array,
): Steps<void> {
  // The matrix and its scaled factors serve whole solves only.
  const isUsable = factors.matrix === undefined || WHOLE_SOLVES.includes(stages.join());
  const used = isUsable ? factors : { ...factors, matrix: undefined, scaledTriangles: undefined };
  const { triangles, band, matrix, scaledTriangles } = used;
  const lu = used.isTransposed ? SOLVES.luOfTranspose : SOLVES.lu;
  const codes = (scaledTriangles ? lu : stages).map((stage) => STAGES.indexOf(stage));
  const own = [scaledTriangles ?? triangles, band, matrix, x];
  return lend(own, native.applyFactors, ...solverOf(used), width, b, x, ...codes);
}

/** The same for a user's right-hand side. */
export function* applySteps(
  factors: Factors,
  stages: readonly Stage[],
  value: unknown,
): Steps<Solved> {
  const { width, b, x, result } = rightHandSides(value, factors.order);
  yield* stageSteps(factors, stages, width, b, x);
  return result;
}

/** The matrix that the stages stand for. */
export function* operatorSteps(factors: Factors, stages: readonly Stage[]): Steps<Dense> {
  const { order } = factors;
  requireRegular(factors);
  const result = emptyDense(order, order);
  yield* stageSteps(factors, stages, order, identity(order).data, result.data);
  return result;
}

export function* symmetricInverseSteps(factors: Factors, stages: readonly Stage[]): Steps<Packed> {
  const [{ data }, packed] = [yield* operatorSteps(factors, stages), emptyPacked(factors.order)];
  yield* call(native.pack, packed.order, 'the inverse', data, PART.mean, 1, 0, packed.data);
  return packed;
}

export function triangleOf(
  { order, triangles }: Factors,
  part: 'lower' | 'upper',
  cols = order,
): Dense {
  const result = emptyDense(order, cols);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < cols; j++)
      result.data[i * cols + j] = (part === 'lower' ? j <= i : j >= i)
        ? triangles[j * order + i]
        : 0;
  }
  return result;
}

export function pivotsOf({ order, triangles }: Factors): Float64Array {
  return Float64Array.from({ length: order }, (_, k) => triangles[k * order + k]);
}

export function* luSteps(given: Dense<FloatArray>): Steps<LUFactors> {
  const a = inFloat64(given);
  const order = checkSquare(a);
  const norm = matrixNorm(a, 'one');
  const triangles = uninitialized('float64', order * order);
  const permutation = uninitialized('int32', order);
  const found = yield* call(native.lu, order, a.data, triangles, permutation);
  return { order, triangles, permutation, norm, ...fieldsOf(found) };
}

function signOf(permutation: Int32Array | undefined): number {
  const rest = permutation?.slice() ?? [];
  let sign = 1;
  for (let k = 0; k < rest.length; k++) {
    for (let to = rest[k]; to !== k && rest[to] !== to; to = rest[k]) {
      rest[k] = rest[to];
      rest[to] = to;
      sign = -sign;
    }
  }
  return sign;
}

/** The determinant as fraction·2^exponent, which neither overflows nor underflows. */
export function splitDeterminant(factors: LUFactors): [fraction: number, exponent: number] {
  const [order, triangles, rows, , , , exponents] = solverOf(factors);
  let fraction = signOf(rows);
  let exponent = exponents?.reduce((sum, power) => sum - power, 0) ?? 0;
  const split = (value: number) => {
    const power = Math.min(Math.max(Math.round(Math.log2(Math.abs(value))), -1022), 1023);
    exponent += power;
    return value / 2 ** power;
  };
  for (let k = 0; k < order; k++) fraction = split(fraction * split(triangles[k * order + k]));
  return fraction === 0 ? [0, 0] : [fraction, exponent];
}

export function determinantOf(factors: LUFactors): number {
  const [fraction, exponent] = splitDeterminant(factors);
  const half = Math.trunc(exponent / 2);
  return fraction * 2 ** half * 2 ** (exponent - half);
}

export function* conditionSteps(factors: LUFactors): Steps<number> {
  if (factors.singularPivot < factors.order) return Infinity;
  return yield* call(
    native.luCondition,
    ...solverOf(factors),
    factors.isTransposed ?? false,
    factors.norm,
  );
}

export function* choleskySteps(
  { order, data }: Packed,
  options?: CholeskyOptions & AsyncOptions,
): Steps<Factors> {
  const { pivot = false, tolerance } = checkOptions(options, ['pivot', 'tolerance', 'signal']);
  const least = checkNonNegative(tolerance ?? DEFAULT_TOLERANCE, 'tolerance');
  const triangles = uninitialized('float64', order * order);
  if (!checkBoolean(pivot, 'pivot')) {
    const singularPivot = yield* call(native.cholesky, order, data, least, triangles);
    return { order, triangles, singularPivot };
  }
  const permutation = uninitialized('int32', order);
  const limit = tolerance ?? -1;
  const rank = yield* call(native.pivotedCholesky, order, data, limit, triangles, permutation);
  return { order, triangles, permutation, rank, singularPivot: rank };
}

/** The call without options, which skips the generator. */
export function plainCholesky({ order, data }: Packed): Factors {
  const triangles = uninitialized('float64', order * order);
  const singularPivot = native.choleskyFloat64(order, data, DEFAULT_TOLERANCE, triangles);
  return { order, triangles, singularPivot };
}

export function* indefiniteSteps(
  { order, data }: Packed,
  isAasen: boolean,
): Steps<IndefiniteFactors> {
  const triangles = uninitialized('float64', order * order);
  const permutation = uninitialized('int32', order);
  const band = uninitialized('float64', 2 * order);
  const found = yield* call(native.indefinite, order, data, isAasen, triangles, permutation, band);
  return { order, triangles, permutation, band, ...fieldsOf(found) };
}
