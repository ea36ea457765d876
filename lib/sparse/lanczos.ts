import { checkQuery, type EigenOptions } from '../matrix/eigen.js';
import { type EigenpairsFor, toEigenpairs } from '../matrix/eigenpairs.js';
import { reduceLines } from '../matrix/lines.js';
import { asDense, isMatrixLike, type MatrixLike } from '../matrix/operands.js';
import type { AnyVector } from '../runtime/arrays.js';
import { checkNonNegative, checkOptions, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import type { Only } from '../runtime/only.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import { type EigenAnswer, type EigenRequest, native } from './native.js';
import { asOperator, type Operator, serveSteps, sizeOf } from './operator.js';
import { type SparseLike, viewOf } from './plain.js';

/** Options of `lanczos`. Give `largest` or `smallest`. */
export interface LanczosOptions
  extends Pick<EigenOptions, 'largest' | 'smallest' | 'vectors' | 'order'> {
  /** The tolerance on each ‖A·x − λ·x‖ / |λ|, as far as rounding allows; 1e-10 by default. */
  tolerance?: number;
  /** The most products with the matrix; 100,000 by default. Reaching it is an error. */
  maxIterations?: number;
  /** A warm start: a vector, or the `vectors` of a nearby problem. */
  start?: AnyVector | MatrixLike;
}

/** Eigenpairs, and how many products they took. */
export type LanczosResult<Options> = EigenpairsFor<Options> & { iterations: number };

function* lanczosSteps<Options>(
  matrix: unknown,
  options: LanczosOptions & AsyncOptions,
): Steps<LanczosResult<Options>> {
  const a = asOperator(matrix);
  const n = sizeOf(a);
  const {
    tolerance = 1e-10,
    maxIterations = 100_000,
    start,
    ...query
  } = checkOptions(options, [
    'largest',
    'smallest',
    'vectors',
    'order',
    'tolerance',
    'maxIterations',
    'start',
    'signal',
  ]);
  if (query.largest === undefined && query.smallest === undefined)
    fail('ERR_INVALID_VALUE', 'give largest or smallest');
  const { first, end, hasVectors, isDescending } = checkQuery(query, n);
  const guess = isMatrixLike(start)
    ? reduceLines(asDense(start, 'start'), 'sum', { byRow: true })
    : start;
  const request: EigenRequest = [
    end - first,
    query.largest !== undefined,
    checkNonNegative(tolerance, 'tolerance'),
    checkSize(maxIterations, 'maxIterations'),
    guess === undefined ? undefined : checkAllFinite(asFloat64(guess, 'start', n), 'start'),
  ];
  let answer: EigenAnswer;
  if ('stored' in a) {
    answer = yield* call(native.sparseEigen, ...viewOf(a), ...request, isDescending);
  } else {
    const iteration = native.startLanczos(n, ...request);
    yield* serveSteps(iteration, a);
    answer = native.finishLanczos(iteration, isDescending);
  }
  const [values, vectors, iterations] = answer;
  const pairs = toEigenpairs({
    values,
    vectors: hasVectors ? { rows: n, cols: values.length, data: vectors } : undefined,
  });
  return Object.assign(pairs, { iterations }) as LanczosResult<Options>;
}

/**
 * The largest or smallest eigenpairs of a symmetric matrix or operator, multiple ones included.
 *
 * @example
 * lanczos({ size: 3, apply: (x) => vec.mul(x, [1, 5, 3]) }, { largest: 2 }).values; // Float64Array [3, 5]
 */
export function lanczos<const Options extends LanczosOptions>(
  a: SparseLike | Operator,
  options: Only<Options, LanczosOptions>,
): LanczosResult<Options> {
  return run(lanczosSteps<Options>(a, options));
}

/**
 * `lanczos` off the event loop. An operator still runs on it, and may be async.
 *
 * @example
 * (await lanczosAsync([[2, 1], [1, 2]], { smallest: 1 })).values; // Float64Array [1]
 */
export function lanczosAsync<const Options extends LanczosOptions & AsyncOptions>(
  a: SparseLike | Operator,
  options: Only<Options, LanczosOptions & AsyncOptions>,
): Promise<LanczosResult<Options>> {
  return runAsync(lanczosSteps<Options>(a, options), options);
}
