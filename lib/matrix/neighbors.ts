import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  isFloat32,
  uninitialized,
} from '../runtime/arrays.js';
import { checkChoice, checkInteger, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloats } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import type { TopK } from '../vector/search.js';
import { checkShape, type Dense } from './kinds.js';
import { type Matrix, toMatrix } from './matrix.js';
import { native } from './native.js';
import { asDense, emptyDense, isMatrixLike, type MatrixLike } from './operands.js';

const METRICS = ['euclidean', 'cosine', 'dot'] as const;

/** Options of `nearest`. */
export interface NearestOptions {
  /** How many rows each query gets, up to all. Defaults to 1. */
  k?: number;
  /** `values` are distances, cosines or dot products. Defaults to `'euclidean'`. */
  metric?: 'euclidean' | 'cosine' | 'dot';
}

/** Options of `pairwiseDistances`. */
export interface DistanceOptions {
  /** The cosine distance is 1 − cos. Defaults to `'euclidean'`. */
  metric?: 'euclidean' | 'cosine';
}

type DataOf<X> = X extends Matrix<infer Data> ? Data : X;
type Found<Points, Queries> = TopK<FloatResult<DataOf<Points> | DataOf<Queries>>>;

function asQueries(value: unknown, cols: number): Dense<FloatArray> {
  if (!isMatrixLike(value)) {
    return { rows: 1, cols, data: checkAllFinite(asFloats(value, 'the query', cols), 'the query') };
  }
  const queries = asDense(value, 'queries');
  checkShape(queries, 'queries', queries.rows, cols);
  checkAllFinite(queries.data, 'queries', (k) => `(${Math.floor(k / cols)}, ${k % cols})`);
  return queries;
}

export function* nearestSteps<Result>(
  given: unknown,
  asked: unknown,
  options?: NearestOptions & AsyncOptions,
): Steps<Result> {
  const { k = 1, metric = 'euclidean' } = checkOptions(options, ['k', 'metric', 'signal']);
  const code = METRICS.indexOf(checkChoice(metric, 'metric', METRICS));
  const { rows, cols, data } = asDense(given, 'points');
  if (rows === 0) fail('ERR_EMPTY', 'points must have a row');
  const queries = asQueries(asked, cols);
  const length = checkInteger(k, 'k', 0, rows) * queries.rows;
  const type = isFloat32(data) && isFloat32(queries.data) ? 'float32' : 'float64';
  const [indices, values] = [uninitialized('int32', length), uninitialized(type, length)];
  yield* lend(
    [indices, values],
    native.nearest,
    code,
    cols,
    rows,
    queries.rows,
    data,
    queries.data,
    k,
    indices,
    values,
  );
  return { indices, values } as Result;
}

function* distanceSteps(
  first: unknown,
  second: unknown,
  options?: DistanceOptions & AsyncOptions,
): Steps<Matrix> {
  const { metric = 'euclidean' } = checkOptions(options, ['metric', 'signal']);
  const code = METRICS.indexOf(checkChoice(metric, 'metric', ['euclidean', 'cosine']));
  const a = asDense(first, 'a');
  const b = second === undefined ? a : asDense(second, 'b');
  checkShape(b, 'b', b.rows, a.cols);
  const result = emptyDense(a.rows, b.rows);
  yield* lend(
    [result.data],
    native.pairwiseDistances,
    code,
    a.cols,
    b.rows,
    a.rows,
    b.data,
    a.data,
    result.data,
  );
  return toMatrix(result);
}

/**
 * Finds the k rows of `points` that are nearest to a query, or to each row of `queries`: best first,
 * ties by index, one query after another. A row that has no score, as NaN or the cosine of zeros has
 * none, comes last.
 *
 * @example
 * nearest([[0, 0], [3, 4], [1, 0]], [3, 0], { k: 2 }).indices; // Int32Array [2, 0]
 */
export function nearest<Points extends MatrixLike, Queries extends AnyVector | MatrixLike>(
  points: Points,
  queries: Queries,
  options?: NearestOptions,
): Found<Points, Queries> {
  return run(nearestSteps(points, queries, options));
}

/**
 * `nearest` off the event loop. Give it points that went through `share`, or it copies them.
 *
 * @example
 * const points = Matrix.from([[1, 0], [0, 2]]).share();
 * (await nearestAsync(points, [0, 5], { metric: 'cosine' })).values; // Float64Array [1]
 */
export function nearestAsync<Points extends MatrixLike, Queries extends AnyVector | MatrixLike>(
  points: Points,
  queries: Queries,
  options?: NearestOptions & AsyncOptions,
): Promise<Found<Points, Queries>> {
  return runAsync(nearestSteps(points, queries, options), options);
}

/**
 * Entry (i, j) is the distance of row i of `a` from row j of `b`, which defaults to `a`.
 *
 * @example
 * pairwiseDistances([[0, 0], [3, 4]]).toArray(); // [[0, 5], [5, 0]]
 */
export function pairwiseDistances(
  a: MatrixLike,
  b?: MatrixLike,
  options?: DistanceOptions,
): Matrix {
  return run(distanceSteps(a, b, options));
}

/**
 * `pairwiseDistances` off the event loop.
 *
 * @example
 * (await pairwiseDistancesAsync([[1, 0]], [[0, 1]], { metric: 'cosine' })).get(0, 0); // 1
 */
export function pairwiseDistancesAsync(
  a: MatrixLike,
  b?: MatrixLike,
  options?: DistanceOptions & AsyncOptions,
): Promise<Matrix> {
  return runAsync(distanceSteps(a, b, options), options);
}
