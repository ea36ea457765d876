import { type CurveFit, curveFromFields } from '../fit/curve/result.js';
import { type GeneralizedFit, generalizedFromFields } from '../fit/linear/generalized-result.js';
import { type LinearFit, linearFromFields } from '../fit/linear/result.js';
import { CubicSpline } from '../interpolate/spline.js';
import { Cholesky, PivotedCholesky } from '../matrix/factors/cholesky.js';
import { IndefiniteFactor } from '../matrix/factors/indefinite.js';
import { LU } from '../matrix/factors/lu.js';
import { Matrix } from '../matrix/matrix.js';
import { type MatrixStack, stackFromFields } from '../matrix/stack/stack.js';
import { SymmetricMatrix, WRAP } from '../matrix/symmetric.js';
import { elementType, type FloatArray, isFloat64 } from '../runtime/arrays.js';
import { describe, fail, failType } from '../runtime/errors.js';
import { isModel, modelSnapshot, type SavedFields } from '../runtime/models.js';
import { redeem, shareFields } from '../runtime/shared.js';
import { openSnapshot, parsed, plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import { SparseFactor } from '../sparse/factor.js';
import type { SparseMatrix } from '../sparse/sparse.js';
import { sparseFromFields, toSparse } from '../sparse/sparse.js';
import { type KMeans, kMeansFromFields } from '../stats/kmeans.js';
import { type MultivariateNormal, normalFromFields } from '../stats/normal.js';
import { type PCA, pcaFromFields } from '../stats/pca.js';
import { Random } from '../stats/random.js';

/** What `io.restore` can give. */
export type Restorable =
  | Matrix<FloatArray>
  | MatrixStack<FloatArray>
  | SymmetricMatrix
  | SparseMatrix
  | CubicSpline
  | MultivariateNormal
  | Random;

/** The fitted models that `io.restore` can give. */
export type SavedModel = LinearFit | GeneralizedFit | CurveFit | PCA | KMeans;

type Fields = SavedFields;

/** A missing array must not be taken for a matrix of zeros. */
const present = (data: FloatArray | undefined) =>
  data ?? fail('ERR_TRUNCATED', 'the snapshot has no data');

/** What a factor's `share()` becomes in a Worker. */
export type SharedFactor = LU | Cholesky | PivotedCholesky | IndefiniteFactor | SparseFactor;

function denseFactor({ kind, factors }: Fields): SharedFactor {
  if (
    !isFloat64(factors?.triangles) ||
    (kind !== 'cholesky' && elementType(factors.permutation) !== 'int32')
  )
    fail('ERR_TRUNCATED', 'a shared factor survives postMessage, but not JSON');
  const shared = shareFields(factors);
  if (kind === 'lu') return new LU(shared, WRAP.dense);
  if (kind === 'indefinite') return new IndefiniteFactor(shared, WRAP);
  return kind === 'cholesky' ? new Cholesky(shared, WRAP) : new PivotedCholesky(shared, WRAP);
}

const MAKERS: Record<string, (fields: Fields) => Restorable | SharedFactor> = {
  SharedFactor: denseFactor,
  SharedSparseFactor: ({ ticket, order, method, nonzeros, sign, log }) =>
    new SparseFactor({ factor: redeem(ticket), order, method, nonzeros, sign, log }),
  SharedSparseMatrix: ({ ticket, rows, cols, nonzeros, isTransposed }) =>
    toSparse({ stored: redeem(ticket), rows, cols, nonzeros, isTransposed }),
  Matrix: ({ rows, cols, data }) => new Matrix(rows, cols, present(data)),
  MatrixStack: ({ count, rows, cols, data, failed }) =>
    stackFromFields({ count, rows, cols, data: present(data), failed }),
  SymmetricMatrix: ({ order, data }) => new SymmetricMatrix(order, present(data)),
  SparseMatrix: sparseFromFields,
  CubicSpline: ({ x, y, options }) => new CubicSpline(x, y, options),
  MultivariateNormal: ({ mean, covariance, slack }) =>
    normalFromFields(mean, new SymmetricMatrix(mean?.length, present(covariance)), slack),
  Random: ({ seed, stream, position }) =>
    new Random(/^\d{1,20}$/.test(seed) ? BigInt(seed) : NaN, { stream, position }),
};

const MODEL_MAKERS: Record<string, (fields: SavedFields) => SavedModel> = {
  LinearFit: linearFromFields,
  GeneralizedFit: generalizedFromFields,
  CurveFit: curveFromFields,
  PCA: pcaFromFields,
  KMeans: kMeansFromFields,
};

function make(fields: Fields): Restorable | SharedFactor | SavedModel {
  if (Object.hasOwn(MAKERS, fields.corvec)) return MAKERS[fields.corvec](fields);
  if (!Object.hasOwn(MODEL_MAKERS, fields.corvec))
    fail(
      'ERR_UNSUPPORTED',
      `io.restore does not make a ${describe(fields.corvec)}; a solver has a restore of its own`,
    );
  const entries = Object.entries(fields).map(([key, value]) => [
    key,
    ['Matrix', 'SymmetricMatrix'].includes(value?.corvec) ? make(value) : value,
  ]);
  return MODEL_MAKERS[fields.corvec](Object.fromEntries(entries));
}

/**
 * Plain, versioned data for `postMessage` or `JSON.stringify`, from which `io.restore` makes the
 * object again, bit for bit.
 *
 * @example
 * io.restore(structuredClone(io.snapshot(Matrix.identity(2))), Matrix).rows; // 2
 */
export function snapshot(value: Restorable | SavedModel): Snapshot {
  if (isModel(value)) return modelSnapshot(value);
  const result = typeof value?.toJSON === 'function' ? value.toJSON() : undefined;
  return typeof result?.corvec === 'string'
    ? (result as Snapshot)
    : failType('value', 'a matrix, a spline, a distribution, a Random or a fitted model', value);
}

/**
 * A structured clone of a stack or a dense or symmetric matrix is its fields, and of the others
 * holds a snapshot. A model's JSON holds one too, which its other fields complete.
 */
function snapshotIn(source: unknown): unknown {
  const {
    corvec,
    snapshot: inner,
    count,
    rows,
    cols,
    order,
    data,
    failed,
  } = (source ?? {}) as Fields;
  if (typeof source !== 'object' || corvec !== undefined) return source;
  if (Object.hasOwn(MODEL_MAKERS, inner?.corvec)) return { ...source, ...inner };
  if (
    inner === undefined &&
    ('standardErrors' in (source ?? {}) || 'explainedVariance' in (source ?? {}))
  )
    fail(
      'ERR_PARSE',
      "these are a model's fields without its snapshot, as in a clone or in the JSON of 0.2.0; save io.snapshot(model)",
    );
  if (!ArrayBuffer.isView(data)) return inner ?? source;
  if (count !== undefined) return plainSnapshot('MatrixStack', { count, rows, cols, data, failed });
  return order === undefined
    ? plainSnapshot('Matrix', { rows, cols, data })
    : plainSnapshot('SymmetricMatrix', { order, data });
}

/**
 * Makes an object again from its snapshot, from the JSON text of that, or from its structured
 * clone. Given a class, or `'factor'` for a shared factor, it refuses any other, and the result has
 * that type.
 *
 * @example
 * io.restore(JSON.stringify(SparseMatrix.identity(3))) instanceof SparseMatrix; // true
 * io.restore(structuredClone(SparseMatrix.identity(3)), SparseMatrix).nonzeros; // 3
 * let model = fit.linear([1, 2], [3, 5]);
 * model = io.restore(JSON.stringify(model));
 * model.predict(10); // 21
 */
export function restore(
  source: Snapshot | string | object,
  kind: typeof Matrix,
): Matrix<FloatArray>;
export function restore(
  source: Snapshot | string | object,
  kind: typeof MatrixStack,
): MatrixStack<FloatArray>;
export function restore(source: object, kind: 'factor'): SharedFactor;
export function restore<Result extends Restorable | SavedModel>(
  source: Snapshot | string | object,
  kind: { prototype: Result; name: string },
): Result;
export function restore<Result extends Restorable | SavedModel = Restorable>(
  source: Snapshot | string | object,
): Result;
export function restore(
  source: unknown,
  kind?: { name: string } | 'factor',
): Restorable | SharedFactor | SavedModel {
  const fields = openSnapshot<Fields>(snapshotIn(parsed(source)));
  const result = make(fields);
  // In `texts.map(io.restore)`, an index stands in the place of the class.
  if (kind === undefined || typeof kind === 'number') return result;
  if (kind === 'factor')
    return fields.corvec.endsWith('Factor')
      ? result
      : fail('ERR_PARSE', `expected a shared factor, but got ${describe(fields.corvec)}`);
  if (typeof kind !== 'function' || !Object.hasOwn(kind, 'prototype'))
    failType('kind', 'a class, such as Matrix', kind);
  if (result instanceof kind) return result;
  fail(
    'ERR_PARSE',
    `expected a snapshot of a ${(kind as { name: string }).name}, but got ${describe(fields.corvec)}`,
  );
}
