import { CubicSpline } from '../interpolate/spline.js';
import { Matrix } from '../matrix/matrix.js';
import { SymmetricMatrix } from '../matrix/symmetric.js';
import type { FloatArray } from '../runtime/arrays.js';
import { describe, fail, failType } from '../runtime/errors.js';
import { openSnapshot, type Snapshot } from '../runtime/snapshot.js';
import { sparseFromFields } from '../sparse/assemble.js';
import type { SparseMatrix } from '../sparse/sparse.js';
import { MultivariateNormal } from '../stats/normal.js';
import { Random } from '../stats/random.js';

/** What `io.restore` can give. */
export type Restorable =
  Matrix<FloatArray> | SymmetricMatrix | SparseMatrix | CubicSpline | MultivariateNormal | Random;

// biome-ignore lint/suspicious/noExplicitAny: the constructors check every field
type Fields = Record<string, any>;

/** A missing array must not be taken for a matrix of zeros. */
const present = (data: FloatArray | undefined) =>
  data ?? fail('ERR_TRUNCATED', 'the snapshot has no data');

const MAKERS: Record<string, (fields: Fields) => Restorable> = {
  Matrix: ({ rows, cols, data }) => new Matrix(rows, cols, present(data)),
  SymmetricMatrix: ({ order, data }) => new SymmetricMatrix(order, present(data)),
  SparseMatrix: sparseFromFields,
  CubicSpline: ({ x, y, options }) => new CubicSpline(x, y, options),
  MultivariateNormal: ({ mean, covariance }) =>
    new MultivariateNormal(mean, new SymmetricMatrix(mean?.length, present(covariance))),
  Random: ({ seed, stream, position }) =>
    new Random(/^\d{1,20}$/.test(seed) ? BigInt(seed) : NaN, { stream, position }),
};

/**
 * Plain, versioned data for `postMessage` or `JSON.stringify`, from which `io.restore` makes the
 * object again, bit for bit.
 *
 * @example
 * io.restore(structuredClone(io.snapshot(Matrix.identity(2)))).rows; // 2
 */
export function snapshot(value: Restorable): Snapshot {
  const result = typeof value?.toJSON === 'function' ? value.toJSON() : undefined;
  return typeof result?.corvec === 'string'
    ? result
    : failType('value', 'a matrix, a spline, a distribution or a Random', value);
}

/**
 * Makes an object again from its snapshot, or from the JSON text of it.
 *
 * @example
 * io.restore(JSON.stringify(SparseMatrix.identity(3))).nonzeros; // 3
 */
export function restore<Result extends Restorable = Restorable>(source: Snapshot | string): Result {
  const fields = openSnapshot<Fields>(source);
  if (!Object.hasOwn(MAKERS, fields.corvec))
    fail(
      'ERR_UNSUPPORTED',
      `io.restore does not make a ${describe(fields.corvec)}; a solver has a restore of its own`,
    );
  return MAKERS[fields.corvec](fields) as Result;
}
