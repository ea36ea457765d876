import { transformSteps } from '../matrix/lines.js';
import { toMatrix } from '../matrix/matrix.js';
import { asDense64, type MatrixLike } from '../matrix/operands.js';
import { SymmetricMatrix } from '../matrix/symmetric.js';
import { type AnyVector, uninitialized } from '../runtime/arrays.js';
import {
  checkChoice,
  checkNonNegative,
  checkOptions,
  type OrIndex,
  optionsOf,
} from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { refuseOptions } from '../runtime/surplus.js';
import { isVector } from '../runtime/vectors.js';
import type { SkipOptions, VarianceOptions } from '../vector/reduce.js';
import { pairCorrelationSteps } from './pair-correlation.js';

const native = bindings<{
  scatter: Operation<
    [
      rows: number,
      cols: number,
      data: Float64Array,
      finite: boolean,
      mean: Float64Array,
      scales: Float64Array,
      packed: Float64Array,
    ]
  >;
}>();

/** The means, and the covariance of the columns times their scales, which keep it within range. */
function* scatterSteps(
  value: unknown,
  options: (VarianceOptions & AsyncOptions) | undefined,
  needsFinite: boolean,
): Steps<{ mean: Float64Array; scales: Float64Array; scaled: SymmetricMatrix }> {
  const ddof = checkNonNegative(checkOptions(options, ['ddof', 'signal']).ddof ?? 1, 'ddof');
  const { rows, cols, data } = asDense64(value, 'data');
  if (rows <= ddof) fail('ERR_EMPTY', `data must have more than ${ddof} rows, but has ${rows}`);
  const [mean, scales] = [uninitialized('float64', cols), uninitialized('float64', cols)];
  const sums = new SymmetricMatrix(cols);
  yield* call(native.scatter, rows, cols, data, needsFinite, mean, scales, sums.data);
  return { mean, scales, scaled: sums.div(rows - ddof, sums) };
}

export function* momentSteps(
  value: unknown,
  options: (VarianceOptions & AsyncOptions) | undefined,
  needsFinite: boolean,
): Steps<[Float64Array, SymmetricMatrix]> {
  const { mean, scales, scaled } = yield* scatterSteps(value, options, needsFinite);
  return [mean, scales.every((scale) => scale === 1) ? scaled : standardized(scaled, scales)];
}

/** Divides each entry by the two scales that it joins. */
export function standardized(s: SymmetricMatrix, scales: Float64Array): SymmetricMatrix {
  const result = new SymmetricMatrix(s.order);
  for (let j = 0, k = 0; j < s.order; j++) {
    for (let i = j; i < s.order; i++, k++) result.data[k] = s.data[k] / scales[i] / scales[j];
  }
  return result;
}

function* covarianceSteps(data: unknown, options?: VarianceOptions): Steps<SymmetricMatrix> {
  return (yield* momentSteps(data, options, false))[1];
}

/** Options of `correlation`. */
export interface CorrelationOptions {
  /** `'pearson'` by default. `'spearman'` correlates the ranks, where ties share their mean rank. */
  method?: 'pearson' | 'spearman';
}

function* correlationSteps(
  data: unknown,
  options?: OrIndex<CorrelationOptions & AsyncOptions>,
): Steps<SymmetricMatrix> {
  const { method = 'pearson' } = optionsOf(options, ['method', 'signal']);
  const isRanked = checkChoice(method, 'method', ['pearson', 'spearman']) === 'spearman';
  const { scaled: s } = yield* scatterSteps(
    isRanked
      ? toMatrix(yield* transformSteps(asDense64(data, 'data'), 'rank', { by: 'column' }))
      : data,
    undefined,
    false,
  );
  const result = standardized(s, s.diagonal().map(Math.sqrt));
  result.data.set(result.data.map((value) => Math.min(Math.max(value, -1), 1)));
  for (let k = 0; k < s.order; k++) result.set(k, k, Math.round(result.get(k, k)));
  return result;
}

function* eitherCorrelationSteps(
  first: unknown,
  second: unknown,
  third: unknown,
): Steps<SymmetricMatrix | number> {
  if (!isVector(second)) {
    refuseOptions('correlation', third);
    return yield* correlationSteps(first, second as CorrelationOptions);
  }
  const options = checkOptions(third as CorrelationOptions & SkipOptions & AsyncOptions, [
    'method',
    'skipNaN',
    'signal',
  ]);
  return (yield* pairCorrelationSteps(first, second, options, 2)).correlation;
}

/**
 * The covariance of the columns of a data matrix, accurate even when the mean dwarfs the spread.
 *
 * @example
 * covariance([[1e9, 0], [1e9 + 2, 4]]).toArray(); // [[2, 4], [4, 8]]
 */
export function covariance(data: MatrixLike, options?: VarianceOptions): SymmetricMatrix {
  return run(covarianceSteps(data, options));
}

/**
 * `covariance` off the event loop.
 *
 * @example
 * (await covarianceAsync([[1], [3]], { ddof: 0 })).get(0, 0); // 1
 */
export function covarianceAsync(
  data: MatrixLike,
  options?: VarianceOptions & AsyncOptions,
): Promise<SymmetricMatrix> {
  return runAsync(covarianceSteps(data, options), options);
}

/**
 * The correlation of two vectors, or of the columns of a data matrix. In a matrix, a column that is
 * constant or holds NaN gives NaN. For two vectors that is an error, but `skipNaN` leaves out the
 * pairs with NaN.
 *
 * @example
 * correlation([1, 2, 3], [1, 3, 2]); // 0.5
 * correlation([[1, 9], [2, 7], [3, 5]]).get(0, 1); // -1
 * correlation([[1, 1], [2, 8], [3, 900]], { method: 'spearman' }).get(0, 1); // 1
 */
export function correlation(
  x: AnyVector,
  y: AnyVector,
  options?: CorrelationOptions & SkipOptions,
): number;
export function correlation(
  data: MatrixLike,
  options?: OrIndex<CorrelationOptions>,
): SymmetricMatrix;
export function correlation(
  first: unknown,
  second?: unknown,
  third?: unknown,
): SymmetricMatrix | number {
  return run(eitherCorrelationSteps(first, second, third));
}

/**
 * `correlation` off the event loop.
 *
 * @example
 * await correlationAsync([1, 2, 3], [1, 8, 900], { method: 'spearman' }); // 1
 * (await correlationAsync([[1, 2], [2, 4]])).get(0, 1); // 1
 */
export function correlationAsync(
  x: AnyVector,
  y: AnyVector,
  options?: CorrelationOptions & SkipOptions & AsyncOptions,
): Promise<number>;
export function correlationAsync(
  data: MatrixLike,
  options?: CorrelationOptions & AsyncOptions,
): Promise<SymmetricMatrix>;
export function correlationAsync(
  first: unknown,
  second?: unknown,
  third?: unknown,
): Promise<SymmetricMatrix | number> {
  return runAsync(
    eitherCorrelationSteps(first, second, third),
    (isVector(second) ? third : second) as AsyncOptions,
  );
}
