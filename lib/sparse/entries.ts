// Entry-wise arithmetic and reductions of sparse matrices. Absent entries stay zero.
import { checkShape, checkSquare, type Shape } from '../matrix/kinds.js';
import { checkLineOptions, isByRow, NORM_KINDS, type NormKind } from '../matrix/lines.js';
import { asDense64 } from '../matrix/operands.js';
import { uninitialized, zeros } from '../runtime/arrays.js';
import { checkBoolean, checkChoice } from '../runtime/check.js';
import { asFloat64 } from '../runtime/vectors.js';
import * as vec from '../vector/functions.js';
import { fromTriplets, tripletsOf } from './assemble.js';
import { native } from './native.js';
import { built, plainOf, type Sparse, transposed, viewOf } from './plain.js';

const TERMS = { value: 0, magnitude: 1, square: 2, count: 3 };
const COMBINATIONS = { sum: 0, product: 1, outside: 2 };

interface Scaling {
  factor?: number;
  divisor?: number;
  left?: Float64Array;
  right?: Float64Array;
  magnitudes?: boolean;
}

export const isSameShape = (a: Shape, b: Shape): boolean => a.rows === b.rows && a.cols === b.cols;

export function entryOf({ stored, isTransposed }: Sparse, i: number, j: number): number {
  return native.sparseEntry(stored, false, isTransposed ? j : i, isTransposed ? i : j);
}

export function combine(a: Sparse, b: Sparse, kind: keyof typeof COMBINATIONS, factor = 1): Sparse {
  checkShape(b, 'b', a.rows, a.cols);
  return built(
    a.rows,
    a.cols,
    native.sparseCombine(...viewOf(a), ...viewOf(b), COMBINATIONS[kind], factor),
  );
}

export function scale(
  a: Sparse,
  { factor = 1, divisor = 1, left, right, magnitudes = false }: Scaling,
): Sparse {
  return built(
    a.rows,
    a.cols,
    native.sparseScale(...viewOf(a), factor, divisor, left, right, magnitudes),
  );
}

/** The matrix, without its NaN if `skipNaN` says so. */
export function skipping(a: Sparse, skipNaN: unknown = false): Sparse {
  if (!checkBoolean(skipNaN, 'skipNaN')) return a;
  const { i, j, values } = tripletsOf(a);
  return fromTriplets(a.rows, a.cols, { i, j, values: vec.select(vec.isNaN(values), 0, values) });
}

export function sumLines(
  a: Sparse,
  term: keyof typeof TERMS,
  by: unknown,
  weights?: unknown,
): Float64Array {
  const byRow = isByRow(by ?? null);
  const weighting =
    weights === undefined ? undefined : asFloat64(weights, 'weights', byRow ? a.cols : a.rows);
  const sums = uninitialized('float64', byRow ? a.rows : a.cols);
  native.sparseSumRows(...viewOf(a, !byRow), TERMS[term], weighting, sums);
  return sums;
}

export function sumOf(matrix: Sparse, options: unknown): number | Float64Array {
  const { by, skipNaN } = checkLineOptions(options, 'sum', ['skipNaN']);
  const a = skipping(matrix, skipNaN);
  return by === undefined ? vec.sum(tripletsOf(a).values) : sumLines(a, 'value', by);
}

export function normOf(a: Sparse, kind: NormKind): number {
  const { i, values } = tripletsOf(
    checkChoice(kind, 'kind', NORM_KINDS) === 'one' ? transposed(a) : a,
  );
  if (kind === 'frobenius') return vec.norm(values);
  let largest = 0;
  for (let k = 0, sum = 0; k < values.length; k++) {
    sum = Math.abs(values[k]) + (kind !== 'max' && i[k] === i[k - 1] ? sum : 0);
    largest = Math.max(largest, sum);
  }
  return largest;
}

export function dotOf(a: Sparse, value: unknown): number {
  const other = plainOf(value);
  if (other) return vec.sum(tripletsOf(combine(a, other, 'product')).values);
  const b = asDense64(value, 'b');
  checkShape(b, 'b', a.rows, a.cols);
  const { i, j, values } = tripletsOf(a);
  return vec.dot(
    values,
    values.map((_, k) => b.data[i[k] * a.cols + j[k]]),
  );
}

export function diagonalOf(a: Sparse): Float64Array {
  const [{ i, j, values }, diagonal] = [tripletsOf(a), zeros('float64', Math.min(a.rows, a.cols))];
  for (let k = 0; k < values.length; k++) if (i[k] === j[k]) diagonal[i[k]] = values[k];
  return diagonal;
}

export function traceOf(a: Sparse): number {
  checkSquare(a);
  const { i, j, values } = tripletsOf(a);
  return vec.sum(values.map((value, k) => (i[k] === j[k] ? value : 0)));
}

export function areClose(a: Sparse, b: Sparse, tolerance: number): boolean {
  if (!isSameShape(a, b)) return false;
  const { i, j, values } = tripletsOf(combine(a, b, 'sum', -1));
  return values.every(
    (gap, k) => Math.abs(gap) <= tolerance || entryOf(a, i[k], j[k]) === entryOf(b, i[k], j[k]),
  );
}
