import { INSPECT } from '../matrix/display.js';
import type { Eigenpairs } from '../matrix/eigenpairs.js';
import { type AnyMatrix, checkShape } from '../matrix/kinds.js';
import type { Matrix } from '../matrix/matrix.js';
import { toMatrix } from '../matrix/matrix.js';
import { native as matrices } from '../matrix/native.js';
import { asDense64, emptyDense, isMatrixLike, type MatrixLike } from '../matrix/operands.js';
import { asSymmetric, type SymmetricLike, SymmetricMatrix } from '../matrix/symmetric.js';
import { type AnyVector, uninitialized, zeros } from '../runtime/arrays.js';
import { checkSize } from '../runtime/check.js';
import { FIELDS, showContents } from '../runtime/contents.js';
import { fail, failType } from '../runtime/errors.js';
import { allIndices, asIndices, isMask, otherIndices } from '../runtime/indices.js';
import { bindings, type Operation } from '../runtime/native.js';
import { encoded, plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  lend,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { refuseOptions, strict } from '../runtime/surplus.js';
import { asFloat64, copyOf } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import * as vec from '../vector/functions.js';
import { positionsIn } from '../vector/masks.js';
import type { VarianceOptions } from '../vector/reduce.js';
import { type BoxCorner, type BoxOptions, type BoxProbability, boxSteps } from './box.js';
import { momentSteps } from './covariance.js';
import { Random, type RandomAndOptions, randomAndOptions } from './random.js';
import type { Place } from './sampling.js';
import { type Whitening, whiteningSteps } from './whitening.js';

type Points = AnyVector | MatrixLike | AnyMatrix;
type PerPoint<X> = X extends AnyVector ? number : Float64Array;
type Selection = AnyVector | readonly boolean[];
type Measure = 'pdf' | 'logPdf' | 'distance' | 'square';
type F64 = Float64Array;

const native = bindings<{
  normalMeasure: Operation<
    [
      mean: F64,
      rank: number,
      map: F64,
      offset: number,
      factor: number,
      finish: number,
      out: F64,
      x: F64,
    ]
  >;
  normalSample: Operation<[mean: F64, rank: number, root: F64, ...Place, count: number, out: F64]>;
}>();

const FINISHES = { logPdf: 0, square: 0, distance: 1, pdf: 2 };

let prepared: Whitening | undefined;

function checkParameters(mean: unknown, covariance: unknown): [F64, SymmetricMatrix] {
  const center = checkAllFinite(copyOf(mean, 'mean'), 'mean');
  if (center.length === 0) fail('ERR_EMPTY', 'mean must not be empty');
  const s = asSymmetric(covariance, 'covariance').copy();
  checkShape(s, 'covariance', center.length, center.length);
  const d = s.order;
  checkAllFinite(s.toDense().data, 'covariance', (k) => `(${Math.floor(k / d)}, ${k % d})`);
  return [center, s];
}

function* createSteps(mean: unknown, covariance: unknown, slack?: F64): Steps<MultivariateNormal> {
  const parameters = checkParameters(mean, covariance);
  prepared = yield* whiteningSteps(...parameters, slack);
  return new MultivariateNormal(...parameters);
}

/** From the fields of a snapshot. */
export function normalFromFields(
  mean: unknown,
  covariance: SymmetricMatrix,
  slack: unknown,
): MultivariateNormal {
  const errors =
    slack === undefined ? slack : checkAllFinite(copyOf(slack, 'slack', covariance.order), 'slack');
  return run(createSteps(mean, covariance, errors));
}

function* fitSteps(data: unknown, options?: VarianceOptions): Steps<MultivariateNormal> {
  return yield* createSteps(...(yield* momentSteps(data, options, true)));
}

function selected(selection: unknown, dimension: number): Int32Array {
  if (isMask(selection)) return positionsIn(selection, dimension);
  if (!Array.isArray(selection) || typeof selection[0] !== 'boolean')
    return asIndices(selection, 'indices', dimension);
  if (selection.length !== dimension)
    fail(
      'ERR_DIMENSION',
      `the mask must have length ${dimension}, but has length ${selection.length}`,
    );
  return allIndices(dimension).filter((k) =>
    typeof selection[k] === 'boolean'
      ? selection[k]
      : failType(`mask[${k}]`, 'true or false', selection[k]),
  );
}

/**
 * A normal distribution in one or more dimensions. With a singular covariance it lives on a
 * subspace: the density is taken there, and off it is zero and the distances are infinite.
 *
 * @example
 * new MultivariateNormal([0, 0], [[1, 1], [1, 1]]).rank; // 1
 */
export class MultivariateNormal {
  readonly dimension: number;
  /** The dimension of the subspace that the distribution lives on. */
  readonly rank: number;
  readonly #mean: F64;
  readonly #covariance: SymmetricMatrix;
  readonly #whitening: Whitening;

  constructor(mean: AnyVector, covariance: SymmetricLike, ...surplus: []) {
    const given = prepared;
    prepared = undefined;
    refuseOptions('new MultivariateNormal', surplus.at(0));
    [this.#mean, this.#covariance] = checkParameters(mean, covariance);
    this.#whitening = given ?? run(whiteningSteps(this.#mean, this.#covariance));
    this.dimension = this.#mean.length;
    this.rank = this.#whitening.rank;
    showContents(this);
  }

  /**
   * The constructor, off the event loop.
   *
   * @example
   * (await MultivariateNormal.createAsync([0], [[4]])).dimension; // 1
   */
  static createAsync(
    mean: AnyVector,
    covariance: SymmetricLike,
    options?: AsyncOptions,
  ): Promise<MultivariateNormal> {
    return runAsyncPlain(createSteps(mean, covariance), options);
  }

  /**
   * The distribution with mean zero and the identity as its covariance.
   *
   * @example
   * MultivariateNormal.standard(2).mahalanobis([3, 4]); // 5
   */
  static standard(dimension: number): MultivariateNormal {
    return new MultivariateNormal(
      zeros('float64', checkSize(dimension, 'dimension', 1, 2 ** 15)),
      SymmetricMatrix.identity(dimension),
    );
  }

  /**
   * Takes the mean and the sample covariance of the rows of a data matrix.
   *
   * @example
   * MultivariateNormal.fit([[1], [3]]).mean; // Float64Array [2]
   */
  static fit(data: MatrixLike, options?: VarianceOptions): MultivariateNormal {
    return run(fitSteps(data, options));
  }

  /**
   * `fit` off the event loop.
   *
   * @example
   * (await MultivariateNormal.fitAsync([[1], [3]])).covariance.get(0, 0); // 2
   */
  static fitAsync(
    data: MatrixLike,
    options?: VarianceOptions & AsyncOptions,
  ): Promise<MultivariateNormal> {
    return runAsync(fitSteps(data, options), options);
  }

  /** A copy of the mean. */
  get mean(): Float64Array {
    return this.#mean.slice();
  }

  /** A copy of the covariance. */
  get covariance(): SymmetricMatrix {
    return this.#covariance.copy();
  }

  /**
   * The distribution with another mean.
   *
   * @example
   * MultivariateNormal.standard(1).withMean([5]).mahalanobis([7]); // 2
   */
  withMean(mean: AnyVector): MultivariateNormal {
    const center = asFloat64(mean, 'mean', this.dimension);
    prepared = this.rank === this.dimension ? this.#whitening : undefined;
    return new MultivariateNormal(center, this.#covariance);
  }

  /**
   * The distribution with another covariance.
   *
   * @example
   * MultivariateNormal.standard(1).withCovariance([[4]]).mahalanobis([6]); // 3
   */
  withCovariance(covariance: SymmetricLike): MultivariateNormal {
    return new MultivariateNormal(this.#mean, covariance);
  }

  /**
   * The `rank` principal axes as eigenvectors, with the variance along each, largest first.
   *
   * @example
   * new MultivariateNormal([0, 0], [[1, 0], [0, 9]]).principalAxes().values; // Float64Array [9, 1]
   */
  principalAxes(): Eigenpairs {
    const pairs = this.#covariance.eigen({ largest: this.rank, order: 'descending' });
    // In mixed units, the errors of the long axes would swamp the short ones.
    if (pairs.values[this.rank - 1] < 1e-6 * pairs.values[0]) {
      const { rows, cols, data } = this.#whitening.root;
      matrices.gradedEigen(rows, cols, data, pairs.values, pairs.vectors.data);
    }
    return pairs;
  }

  /**
   * The differential entropy within the support, in nats.
   *
   * @example
   * MultivariateNormal.standard(2).entropy(); // 1 + Math.log(2 * Math.PI)
   */
  entropy(): number {
    return this.rank / 2 - this.#logPeak();
  }

  /**
   * The density at a point, or at each row of a matrix.
   *
   * @example
   * MultivariateNormal.standard(2).pdf([0, 0]); // 1 / (2 * Math.PI)
   */
  pdf<X extends Points>(x: X): PerPoint<X> {
    return run(this.#measureSteps(x, 'pdf'));
  }

  /**
   * `pdf` off the event loop.
   *
   * @example
   * (await MultivariateNormal.standard(1).pdfAsync([[0], [1]])).length; // 2
   */
  pdfAsync<X extends Points>(x: X, options?: AsyncOptions): Promise<PerPoint<X>> {
    return runAsyncPlain(this.#measureSteps(x, 'pdf'), options);
  }

  /**
   * The logarithm of the density at a point, or at each row of a matrix.
   *
   * @example
   * MultivariateNormal.standard(2).logPdf([0, 0]); // -Math.log(2 * Math.PI)
   */
  logPdf<X extends Points>(x: X): PerPoint<X> {
    return run(this.#measureSteps(x, 'logPdf'));
  }

  /**
   * `logPdf` off the event loop.
   *
   * @example
   * (await MultivariateNormal.standard(1).logPdfAsync([[0], [1]])).length; // 2
   */
  logPdfAsync<X extends Points>(x: X, options?: AsyncOptions): Promise<PerPoint<X>> {
    return runAsyncPlain(this.#measureSteps(x, 'logPdf'), options);
  }

  /**
   * The probability that every coordinate is at most `upper`, and at least `lower`, with an
   * estimate of the error. The same call always gives the same value.
   *
   * @example
   * new MultivariateNormal([0, 0], [[1, 0.5], [0.5, 1]]).cdf([0, 0]).value; // 1 / 3
   */
  cdf(upper: BoxCorner, options?: BoxOptions): BoxProbability {
    return run(boxSteps(this.#mean, this.#covariance, upper, options));
  }

  /**
   * `cdf` off the event loop.
   *
   * @example
   * (await MultivariateNormal.standard(5).cdfAsync(Infinity, { lower: 0 })).value; // 1 / 32
   */
  cdfAsync(upper: BoxCorner, options?: BoxOptions & AsyncOptions): Promise<BoxProbability> {
    return runAsync(boxSteps(this.#mean, this.#covariance, upper, options), options);
  }

  /**
   * The Mahalanobis distance from the mean to a point, or to each row of a matrix.
   *
   * @example
   * MultivariateNormal.standard(1).mahalanobis([[-2], [3]]); // Float64Array [2, 3]
   */
  mahalanobis<X extends Points>(x: X): PerPoint<X> {
    return run(this.#measureSteps(x, 'distance'));
  }

  /**
   * `mahalanobis` off the event loop.
   *
   * @example
   * await MultivariateNormal.standard(1).mahalanobisAsync([[-2]]); // Float64Array [2]
   */
  mahalanobisAsync<X extends Points>(x: X, options?: AsyncOptions): Promise<PerPoint<X>> {
    return runAsyncPlain(this.#measureSteps(x, 'distance'), options);
  }

  /**
   * The square of `mahalanobis`.
   *
   * @example
   * MultivariateNormal.standard(2).mahalanobisSquared([3, 4]); // 25
   */
  mahalanobisSquared<X extends Points>(x: X): PerPoint<X> {
    return run(this.#measureSteps(x, 'square'));
  }

  /**
   * `mahalanobisSquared` off the event loop.
   *
   * @example
   * await MultivariateNormal.standard(1).mahalanobisSquaredAsync([[3]]); // Float64Array [9]
   */
  mahalanobisSquaredAsync<X extends Points>(x: X, options?: AsyncOptions): Promise<PerPoint<X>> {
    return runAsyncPlain(this.#measureSteps(x, 'square'), options);
  }

  /**
   * Draws `count` points, one in each row. Without `random`, they differ from run to run.
   *
   * @example
   * MultivariateNormal.standard(3).sample(100, new Random(1)).cols; // 3
   */
  sample(count: number, random?: Random): Matrix {
    return run(this.#sampleSteps(count, random));
  }

  /**
   * `sample` off the event loop.
   *
   * @example
   * (await MultivariateNormal.standard(3).sampleAsync(100)).rows; // 100
   */
  sampleAsync(count: number, ...rest: RandomAndOptions): Promise<Matrix> {
    const [random, options] = randomAndOptions(rest);
    return runAsync(this.#sampleSteps(count, random), options);
  }

  /**
   * The distribution of some coordinates, given as indices or as a boolean mask.
   *
   * @example
   * new MultivariateNormal([1, 2], [[1, 0], [0, 1]]).marginal([false, true]).mean; // Float64Array [2]
   */
  marginal(selection: Selection): MultivariateNormal {
    const indices = selected(selection, this.dimension);
    if (indices.length === 0) fail('ERR_EMPTY', 'choose at least one coordinate');
    const [mean, { slack }] = [vec.take(this.#mean, indices), this.#whitening];
    return run(
      createSteps(
        mean,
        this.#covariance.principalSubmatrix(indices),
        slack && vec.take(slack, indices),
      ),
    );
  }

  /**
   * The distribution of the other coordinates, when the chosen ones have these values.
   *
   * @example
   * new MultivariateNormal([0, 0], [[1, 0.5], [0.5, 1]]).conditional([0], [2]).mean; // Float64Array [1]
   */
  conditional(selection: Selection, values: AnyVector): MultivariateNormal {
    const known = selected(selection, this.dimension);
    const observed = checkAllFinite(asFloat64(values, 'values', known.length), 'values');
    if (known.length === 0) return this;
    const free = otherIndices(known, this.dimension);
    if (free.length === 0) fail('ERR_EMPTY', 'leave at least one coordinate free');
    const given = this.marginal(known);
    const distance = given.mahalanobis(observed);
    if (distance === Infinity)
      fail('ERR_OUT_OF_DOMAIN', 'values lie outside the support of the distribution');

    // Projecting the root keeps the result semidefinite, which subtracting covariances would not.
    const whiten = given.#whitening.map.selectCols(allIndices(given.rank));
    const fixed = this.#whitening.root.selectCols(known).matmul(whiten);
    const root = this.#whitening.root.selectCols(free);
    const gain = fixed.matmul(root, { transposeA: true });
    const rest = root.sub(fixed.matmul(gain));
    const variances = rest.squaredNorms({ by: 'column' });
    const isLeft = vec.greater(variances, vec.mul(root.squaredNorms({ by: 'column' }), 1e-15));
    const shift = gain.matmul(whiten.matmul(vec.sub(observed, given.#mean), { transposeA: true }), {
      transposeA: true,
    });
    // A determined value is only as exact as the terms that were added up for it.
    const terms = whiten
      .matmul(gain)
      .abs()
      .matmul(vec.add(vec.abs(observed), vec.abs(given.#mean)), { transposeA: true });
    const slack = terms.map(
      (size, k) =>
        8 * Number.EPSILON * (size + Math.abs(this.#mean[free[k]])) +
        1e-10 * (1 + distance) * Math.sqrt(this.#covariance.get(free[k], free[k])) +
        (isLeft[k] ? 0 : 4 * Math.sqrt(variances[k])) +
        (this.#whitening.slack?.[free[k]] ?? 0),
    );
    return run(
      createSteps(
        shift.map((value, k) => value + this.#mean[free[k]]),
        SymmetricMatrix.rankUpdate(rest.scaleCols(isLeft), { transpose: true }),
        slack,
      ),
    );
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(MultivariateNormal.standard(2)), MultivariateNormal).dimension; // 2
   */
  toJSON(): Snapshot {
    return encoded(this[FIELDS]());
  }

  /** @internal */
  [FIELDS](): Snapshot {
    return plainSnapshot('MultivariateNormal', {
      mean: this.#mean.slice(),
      covariance: this.#covariance.data.slice(),
      ...(this.#whitening.slack && { slack: this.#whitening.slack.slice() }),
    });
  }

  /** @internal */
  [INSPECT](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    return `MultivariateNormal ${inspect({ rank: this.rank, mean: this.#mean, covariance: this.#covariance }, options)}`;
  }

  #logPeak(): number {
    return -(this.rank * Math.log(2 * Math.PI) + this.#whitening.logDeterminant) / 2;
  }

  *#measureSteps<X>(x: X, measure: Measure): Steps<PerPoint<X>> {
    const rows = isMatrixLike(x) ? asDense64(x, 'x') : undefined;
    if (rows) checkShape(rows, 'x', rows.rows, this.dimension);
    const points = rows?.data ?? asFloat64(x, 'x', this.dimension);
    const out = uninitialized('float64', rows?.rows ?? 1);
    const [offset, factor] =
      measure === 'pdf' || measure === 'logPdf' ? [this.#logPeak(), -0.5] : [0, 1];
    yield* lend(
      [this.#whitening.map.data, out],
      native.normalMeasure,
      this.#mean,
      this.rank,
      this.#whitening.map.data,
      offset,
      factor,
      FINISHES[measure],
      out,
      points,
    );
    return (rows ? out : out[0]) as PerPoint<X>;
  }

  *#sampleSteps(count: number, random: unknown = new Random()): Steps<Matrix> {
    if (!(random instanceof Random)) failType('random', 'a Random', random);
    const result = toMatrix(emptyDense(checkSize(count, 'count'), this.dimension));
    yield* lend(
      [this.#whitening.root.data, result.data],
      native.normalSample,
      this.#mean,
      this.rank,
      this.#whitening.root.data,
      ...random.reserve(count * this.rank),
      count,
      result.data,
    );
    return result;
  }
}

strict(MultivariateNormal);
