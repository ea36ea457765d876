import { checkShape } from '../../matrix/kinds.js';
import { isMatrixLike } from '../../matrix/operands.js';
import type { AnyVector } from '../../runtime/arrays.js';
import { checkOptions } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import type { SparseLike } from '../../sparse/plain.js';
import { Affine, finiteCopy } from '../bundle/affine.js';
import { sparseOf } from '../qp/cones.js';
import { BoxSource } from './box.js';
import { type Coefficient, checkCoefficients } from './coefficients.js';
import { ConicOracle } from './conic.js';
import { EigenvalueSource } from './eigenvalue.js';
import { NormSource } from './norm.js';
import type { PrimalMatrix } from './primal-matrix.js';

/**
 * The function λmax(C + Σ yᵢAᵢ). Its primal is a matrix of trace 1, which is exact on the nonzeros
 * of `pattern`.
 *
 * @example
 * const solver = new BundleSolver({ dimension: 1 });
 * solver.add(oracles.maxEigenvalue([[4, 1], [1, 0]], [[[1, 0], [0, -1]]]));
 * solver.solve().value; // 3
 */
export function maxEigenvalue(
  C: Coefficient,
  A: readonly Coefficient[],
  options?: { pattern?: SparseLike },
): ConicOracle<PrimalMatrix> {
  const given = checkOptions(options, ['pattern']).pattern;
  const coefficients = checkCoefficients(C, A);
  const pattern = given === undefined ? undefined : sparseOf(given, 'pattern');
  if (pattern) checkShape(pattern, 'pattern', coefficients.order, coefficients.order);
  return new ConicOracle(new EigenvalueSource({ ...coefficients, pattern: pattern?.toTriplets() }));
}

/**
 * The Euclidean norm ‖A·y + b‖. Its primal is a vector in the unit ball.
 *
 * @example
 * const solver = new BundleSolver({ dimension: 1 });
 * solver.add(oracles.norm([[1], [0]], [-2, 3]));
 * solver.solve().value; // 3
 */
export function norm(A: SparseLike, b?: AnyVector): ConicOracle<Float64Array> {
  if (!isMatrixLike(A)) failType('A', 'a matrix', A);
  const dimension = Array.isArray(A) ? A[0]?.length : (A as { cols: number }).cols;
  const { size, indices, matrix } = Affine.from(A, undefined, dimension, '');
  return new ConicOracle(
    new NormSource(
      new Affine(size, indices, matrix, b === undefined ? undefined : finiteCopy(b, 'b', size)),
      dimension,
    ),
  );
}

/**
 * The maximum of xᵀy over lower ≤ x ≤ upper, which is the 1-norm for −1 and 1. Its primal is x.
 *
 * @example
 * const solver = new BundleSolver({ dimension: 1 });
 * solver.add(oracles.box([-1, -1, -1], [1, 1, 1]), { transform: { A: [0, 0, 0], c: [-1, -2, -9] } });
 * solver.solve().point; // Float64Array [2]
 */
export function box(lower: AnyVector, upper: AnyVector): ConicOracle<Float64Array> {
  const low = finiteCopy(lower, 'lower');
  const high = finiteCopy(upper, 'upper', low.length);
  if (low.length === 0) fail('ERR_EMPTY', 'lower must not be empty');
  const crossed = low.findIndex((end, k) => end > high[k]);
  if (crossed >= 0) fail('ERR_INVALID_VALUE', `lower[${crossed}] is above upper[${crossed}]`);
  return new ConicOracle(new BoxSource(low, high));
}
