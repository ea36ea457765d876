import { checkShape, type Dense } from '../matrix/kinds.js';
import { reduceLines } from '../matrix/lines.js';
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { native } from '../matrix/native.js';
import { asDense64, asRows, emptyDense, inFloat64, type MatrixLike } from '../matrix/operands.js';
import { svdSteps } from '../matrix/orthogonal.js';
import { denseTripletSteps } from '../matrix/truncated-svd.js';
import { type AnyVector, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkInteger, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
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
import { copyOf } from '../runtime/vectors.js';
import { checkAllFinite, checkFiniteEntries } from '../vector/finite.js';
import * as vec from '../vector/functions.js';

type F64 = Float64Array;

/** Options of `pca`. */
export interface PCAOptions {
  /** How many to keep; all by default, which is the lesser of the rows and the columns. */
  components?: number;
  /** Divides each column by its standard deviation, so that units don't matter. A constant column stays zero. */
  standardize?: boolean;
}

const { tallTriangle } = bindings<{
  tallTriangle: Operation<[rows: number, cols: number, a: F64, r: F64]>;
}>();

function* centerSteps(a: Dense, mean: F64, scale: F64): Steps<Dense> {
  const out = emptyDense(a.rows, a.cols);
  yield* lend(
    [out.data],
    native.scaleLines,
    a.rows,
    a.cols,
    a.data,
    false,
    mean,
    scale,
    true,
    out.data,
  );
  return out;
}

/** a·bᵀ or a·b, where no user can reach a. */
function* timesSteps(a: Dense, b: Dense, transposed: boolean): Steps<Matrix> {
  const out = emptyDense(a.rows, transposed ? b.rows : b.cols);
  yield* lend(
    [a.data, out.data],
    native.multiply,
    a.rows,
    out.cols,
    a.cols,
    1,
    a.data,
    false,
    b.data,
    transposed,
    0,
    out.data,
  );
  return toMatrix(out);
}

/**
 * Principal components, largest first, as `pca` finds them.
 *
 * @example
 * pca([[0, 1], [2, 1], [4, 1]]).explainedVariance; // Float64Array [4, 0]
 */
export class PCA {
  /** One unit vector in each row, signed so that its largest entry is positive. */
  declare readonly components: Matrix;
  /** The sample variance along each component. */
  declare readonly explainedVariance: Float64Array;
  /** Its share of the total variance. */
  declare readonly explainedVarianceRatio: Float64Array;
  /** The coordinates of each row of the data, with one column for each component. */
  declare readonly scores: Matrix;
  /** What was subtracted from each column. */
  declare readonly mean: Float64Array;
  /** What each column was then divided by. */
  declare readonly scale: Float64Array;

  /** @internal */
  constructor(fields: Omit<PCA, `${string}ransform${string}` | 'toJSON' | typeof STATE>) {
    Object.assign(this, fields);
  }

  /**
   * The scores of other rows. A vector is one row.
   *
   * @example
   * pca([[0, 1], [2, 1], [4, 1]], { components: 1 }).transform([[7, 1]]).toArray(); // [[5]]
   */
  transform(data: MatrixLike | AnyVector): Matrix {
    return run(this.#transformSteps(data));
  }

  /**
   * `transform` off the event loop.
   *
   * @example
   * (await pca([[0], [2]]).transformAsync([[4]])).toArray(); // [[3]]
   */
  transformAsync(data: MatrixLike | AnyVector, options?: AsyncOptions): Promise<Matrix> {
    return runAsyncPlain(this.#transformSteps(data), options);
  }

  /**
   * The rows that have these scores, in the data's own units.
   *
   * @example
   * pca([[0, 1], [2, 1], [4, 1]], { components: 1 }).inverseTransform([[5]]).toArray(); // [[7, 1]]
   */
  inverseTransform(scores: MatrixLike | AnyVector): Matrix {
    return run(this.#inverseSteps(scores));
  }

  /**
   * `inverseTransform` off the event loop.
   *
   * @example
   * (await pca([[0], [2]]).inverseTransformAsync([[3]])).toArray(); // [[4]]
   */
  inverseTransformAsync(scores: MatrixLike | AnyVector, options?: AsyncOptions): Promise<Matrix> {
    return runAsyncPlain(this.#inverseSteps(scores), options);
  }

  /**
   * The fields, with plain arrays. `io.restore` makes the model again from its JSON.
   *
   * @example
   * JSON.parse(JSON.stringify(pca([[1], [3]]))).mean; // [2]
   */
  toJSON(): Record<string, number[] | number[][]> {
    return modelJSON(this) as Record<string, number[] | number[][]>;
  }

  /** @internal */
  [STATE](): Snapshot {
    return plainSnapshot('PCA', {});
  }

  *#transformSteps(data: unknown): Steps<Matrix> {
    const a = inFloat64(asRows(data, 'data'));
    checkShape(a, 'data', a.rows, this.mean.length);
    const components = this.components.copy();
    return yield* timesSteps(yield* centerSteps(a, this.mean, this.scale), components, true);
  }

  *#inverseSteps(scores: unknown): Steps<Matrix> {
    const { rows, cols, data } = inFloat64(asRows(scores, 'scores'));
    checkShape({ rows, cols }, 'scores', rows, this.components.rows);
    const mean = this.mean.slice();
    const centered = yield* timesSteps(
      { rows, cols, data: data.slice() },
      this.components.scaleCols(this.scale),
      false,
    );
    return centered.add(mean, centered);
  }
}

strict(PCA);

export function pcaFromFields(fields: SavedFields): PCA {
  const components = checkFiniteEntries(asDense64(fields.components, 'components'), 'components');
  const scores = asDense64(fields.scores, 'scores');
  checkShape(scores, 'scores', scores.rows, components.rows);
  const vector = (name: string, length: number) => copyOf(fields[name], name, length);
  const scale = checkAllFinite(vector('scale', components.cols), 'scale');
  if (scale.includes(0)) fail('ERR_INVALID_VALUE', 'scale must not hold a 0');
  return new PCA({
    components: toMatrix(components),
    explainedVariance: vector('explainedVariance', components.rows),
    explainedVarianceRatio: vector('explainedVarianceRatio', components.rows),
    scores: toMatrix(scores),
    mean: checkAllFinite(vector('mean', components.cols), 'mean'),
    scale,
  });
}

/** A matrix with the singular values and right vectors of `a`, which no user can reach. */
function* condensedSteps(a: Dense): Steps<Dense> {
  if (a.rows <= a.cols) return a;
  const r = emptyDense(a.cols, a.cols);
  yield* lend([a.data], tallTriangle, a.rows, a.cols, a.data, r.data);
  return r;
}

/** The leading singular values and right vectors of the centred data, its scores and its norm. */
interface Axes {
  values: F64;
  v: Matrix;
  scores: Matrix;
  norm: number;
}

// The SVD keeps the small components, which the covariance's eigenvalues would lose.
function* wholeSteps(a: Dense, mean: F64, scale: F64, count: number): Steps<Axes> {
  const centered = yield* centerSteps(a, mean, scale);
  const { values, v: all } = yield* svdSteps(yield* condensedSteps(centered));
  const leading = toMatrix(all).selectCols(vec.ramp(count));
  const v = leading.scaleCols(vec.ramp(count).map((k) => signOfLargest(leading.col(k))));
  const scores = yield* timesSteps(centered, v, false);
  return { values: values.slice(0, count), v, scores, norm: vec.norm(values) };
}

const signOfLargest = (x: F64) => Math.sign(x[vec.argmax(vec.abs(x))]);

function* truncatedSteps(a: Dense, mean: F64, scale: F64, largest: number): Steps<Axes> {
  const { u, values, v, norm } = yield* denseTripletSteps(a, { largest }, mean, scale);
  return { values, v: toMatrix(v), scores: toMatrix(u).scaleCols(values), norm };
}

/** The truncated SVD is the quicker from this order on, for up to this fraction of the components. */
const TRUNCATED = { minOrder: 32, maxFraction: 1 / 4 };

function* pcaSteps(data: unknown, options?: PCAOptions & AsyncOptions): Steps<PCA> {
  const { components, standardize = false } = checkOptions(options, [
    'components',
    'standardize',
    'signal',
  ]);
  const a = asDense64(data, 'data');
  const { rows, cols } = a;
  if (rows < 2 || cols === 0)
    fail('ERR_EMPTY', `data must have 2 rows or more and a column, but is ${rows}×${cols}`);
  const most = Math.min(rows, cols);
  const count = checkInteger(components ?? most, 'components', 1, most);
  const mean = reduceLines(a, 'mean', { byRow: false });
  if (!mean.every(Number.isFinite)) checkFiniteEntries(a, 'data');
  const scale = checkBoolean(standardize, 'standardize')
    ? reduceLines(a, 'std', { byRow: false, ddof: 1 }).map((std) => std || 1)
    : uninitialized('float64', cols).fill(1);
  const isTruncated = most >= TRUNCATED.minOrder && count <= TRUNCATED.maxFraction * most;
  const { values, v, scores, norm } = yield* (isTruncated ? truncatedSteps : wholeSteps)(
    a,
    mean,
    scale,
    count,
  );
  return new PCA({
    components: v.transpose(),
    explainedVariance: values.map((value) => (value / (rows - 1)) * value),
    explainedVarianceRatio: values.map((value) => (value / (norm || 1)) ** 2),
    scores,
    mean,
    scale,
  });
}

/**
 * The principal components of the columns of a data matrix, largest first.
 *
 * @example
 * const { explainedVarianceRatio, scores } = pca([[1, 10], [2, 20], [3, 30]], { standardize: true });
 * explainedVarianceRatio; // Float64Array [1, 0]
 * scores.get(2, 0); // Math.SQRT2
 */
export function pca(data: MatrixLike, options?: PCAOptions): PCA {
  return run(pcaSteps(data, options));
}

/**
 * `pca` off the event loop.
 *
 * @example
 * (await pcaAsync([[1], [3]])).scores.toArray(); // [[-1], [1]]
 */
export function pcaAsync(data: MatrixLike, options?: PCAOptions & AsyncOptions): Promise<PCA> {
  return runAsync(pcaSteps(data, options), options);
}
