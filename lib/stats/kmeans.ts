import { checkShape, type Dense } from '../matrix/kinds.js';
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { nearestSteps } from '../matrix/neighbors.js';
import { asDense, asRows, type EntriesOf, type MatrixLike } from '../matrix/operands.js';
import {
  type AnyVector,
  type FloatArray,
  type FloatType,
  floatType,
  uninitialized,
} from '../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNonNegative,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { modelJSON, type SavedFields, STATE } from '../runtime/models.js';
import { bindings, type Operation } from '../runtime/native.js';
import { plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  lend,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { asNumbers } from '../runtime/vectors.js';
import { checkFiniteEntries } from '../vector/finite.js';
import type { TopK } from '../vector/search.js';
import { Random } from './random.js';
import type { Place } from './sampling.js';

/** Options of `kMeans`. */
export interface KMeansOptions {
  /** Draws the first centres; `new Random(0)` by default. Each run advances it by one step. */
  random?: Random;
  /** The number of runs, each from new centres, of which the least inertia wins; 10 by default. */
  restarts?: number;
  /** First centres of your own, one in each row. There is then one run. */
  start?: MatrixLike;
  /** A run ends when at most this fraction of the rows change their cluster; 1e-4 by default. */
  tolerance?: number;
  /** The most steps of one run; 300 by default. */
  maxIterations?: number;
}

const MAX_RESTARTS = 2 ** 16;

const native = bindings<{
  kMeans: Operation<
    [
      rows: number,
      cols: number,
      k: number,
      data: FloatArray,
      start: FloatArray | undefined,
      ...Place,
      restarts: number,
      tolerance: number,
      maxIterations: number,
      centers: FloatArray,
      labels: Int32Array,
    ],
    [inertia: number, iterations: number, converged: boolean]
  >;
}>();

/**
 * The clusters that `kMeans` has found.
 *
 * @example
 * kMeans([[0], [2], [9]], 2, { start: [[0], [9]] }).centers.toArray(); // [[1], [9]]
 */
export class KMeans<Data extends FloatArray = FloatArray> {
  /** One in each row, in Float32 if the data is. */
  declare readonly centers: Matrix<Data>;
  /** For each row of the data, the index of its nearest centre. No cluster is empty. */
  declare readonly labels: Int32Array;
  /** The sum of the squared distances of the rows from their centres. */
  declare readonly inertia: number;
  /** The steps of the best run. */
  declare readonly iterations: number;
  /** False if that run was cut short by `maxIterations`. */
  declare readonly converged: boolean;

  /** @internal */
  constructor(
    fields: Pick<KMeans<Data>, 'centers' | 'labels' | 'inertia' | 'iterations' | 'converged'>,
  ) {
    Object.assign(this, fields);
  }

  /**
   * The cluster of each of some other rows. A vector is one row.
   *
   * @example
   * kMeans([[0], [2], [9]], 2, { start: [[0], [9]] }).predict([[7], [3]]); // Int32Array [1, 0]
   */
  predict(data: MatrixLike | AnyVector): Int32Array {
    return run(this.#predictSteps(data));
  }

  /**
   * `predict` off the event loop.
   *
   * @example
   * await kMeans([[0], [2]], 1).predictAsync([[4]]); // Int32Array [0]
   */
  predictAsync(data: MatrixLike | AnyVector, options?: AsyncOptions): Promise<Int32Array> {
    return runAsyncPlain(this.#predictSteps(data), options);
  }

  /**
   * The fields, with plain arrays. `io.restore` makes the model again from its JSON.
   *
   * @example
   * let model = kMeans([[1], [3]], 1);
   * model = io.restore(JSON.stringify(model));
   * model.centers.toArray(); // [[2]]
   */
  toJSON(): Record<string, unknown> {
    return modelJSON(this);
  }

  /** @internal */
  [STATE](): Snapshot {
    return plainSnapshot('KMeans', { type: floatType(this.centers.data) });
  }

  *#predictSteps(data: unknown): Steps<Int32Array> {
    const rows = asRows(data, 'data');
    checkShape(rows, 'data', rows.rows, this.centers.cols);
    checkFiniteEntries(rows, 'data');
    return (yield* nearestSteps<TopK<FloatArray>>(this.centers, toMatrix(rows))).indices;
  }
}

strict(KMeans);

function inType({ rows, cols, data }: Dense<FloatArray>, type: FloatType): Dense<FloatArray> {
  return { rows, cols, data: type === 'float32' ? new Float32Array(data) : new Float64Array(data) };
}

export function kMeansFromFields(fields: SavedFields): KMeans {
  const type = checkChoice(fields.type, 'type', ['float64', 'float32']);
  const centers = checkFiniteEntries(inType(asDense(fields.centers, 'centers'), type), 'centers');
  if (centers.data.length === 0) fail('ERR_EMPTY', 'centers must not be empty');
  return new KMeans({
    centers: toMatrix(centers),
    labels: Int32Array.from(asNumbers(fields.labels, 'labels'), (label) =>
      checkInteger(label, 'a label', 0, centers.rows - 1),
    ),
    inertia: checkNonNegative(fields.inertia, 'inertia'),
    iterations: checkSize(fields.iterations, 'iterations'),
    converged: checkBoolean(fields.converged, 'converged'),
  });
}

function* kMeansSteps<Data extends FloatArray>(
  given: unknown,
  k: number,
  options?: KMeansOptions & AsyncOptions,
): Steps<KMeans<Data>> {
  const {
    random = new Random(0),
    start,
    restarts = start === undefined ? 10 : 1,
    tolerance = 1e-4,
    maxIterations = 300,
  } = checkOptions(options, [
    'random',
    'restarts',
    'start',
    'tolerance',
    'maxIterations',
    'signal',
  ]);
  if (ArrayBuffer.isView(given) || (Array.isArray(given) && typeof given[0] === 'number'))
    failType(
      'data',
      'a matrix with a row for each point, such as Matrix.fromColumns([x, y])',
      given,
    );
  const { rows, cols, data } = asDense(given, 'data');
  if (data.length === 0) fail('ERR_EMPTY', `data must not be empty, but is ${rows}×${cols}`);
  if (checkSize(k, 'k', 1) > rows)
    fail('ERR_INVALID_VALUE', `k is ${k}, but data has only ${rows} rows`);
  if (!(random instanceof Random)) failType('random', 'a Random', random);
  if (checkSize(restarts, 'restarts', 1, MAX_RESTARTS) > 1 && start !== undefined)
    fail('ERR_INVALID_VALUE', `start gives one run, but restarts is ${restarts}`);
  checkNonNegative(tolerance, 'tolerance');
  checkSize(maxIterations, 'maxIterations', 1);
  const type = floatType(data);
  const first = start === undefined ? undefined : inType(asDense(start, 'start'), type);
  if (first) checkShape(first, 'start', k, cols);

  const [centers, labels] = [uninitialized(type, k * cols), uninitialized('int32', rows)];
  const [inertia, iterations, converged] = yield* lend(
    [centers, labels],
    native.kMeans,
    rows,
    cols,
    k,
    data,
    first?.data,
    ...random.reserve(first ? 0 : restarts),
    restarts,
    tolerance,
    maxIterations,
    centers,
    labels,
  );
  const matrix = toMatrix({ rows: k, cols, data: centers as Data });
  return new KMeans({ centers: matrix, labels, inertia, iterations, converged });
}

/**
 * Splits the rows of a matrix into k clusters, by Lloyd's iteration from greedy k-means++ seeds. One
 * seed gives one result, on any number of threads.
 *
 * @example
 * const { labels, inertia } = kMeans([[0, 0], [0, 2], [9, 0], [9, 2]], 2, { random: new Random(1) });
 * labels[0] === labels[1]; // true
 * inertia; // 4
 */
export function kMeans<X extends MatrixLike>(
  data: X,
  k: number,
  options?: KMeansOptions,
): KMeans<EntriesOf<X>> {
  return run(kMeansSteps(data, k, options));
}

/**
 * `kMeans` off the event loop.
 *
 * @example
 * (await kMeansAsync([[1], [3]], 1)).centers.toArray(); // [[2]]
 */
export function kMeansAsync<X extends MatrixLike>(
  data: X,
  k: number,
  options?: KMeansOptions & AsyncOptions,
): Promise<KMeans<EntriesOf<X>>> {
  return runAsync(kMeansSteps(data, k, options), options);
}
