import {
  isByRow,
  type LineOptions,
  NORM_KINDS,
  type NormKind,
  type Reduced,
} from '../matrix/entries.js';
import { type AnyMatrix, checkAnyMatrix, checkShape, checkSquare } from '../matrix/kinds.js';
import type { Matrix } from '../matrix/matrix.js';
import { asMatrix64 } from '../matrix/operands.js';
import { uninitialized, type VectorLike, zeros } from '../runtime/arrays.js';
import { checkChoice, checkNonNegative, checkNumber, checkOptions } from '../runtime/check.js';
import { asFloat64 } from '../runtime/vectors.js';
import * as vec from '../vector/functions.js';
import { native } from './native.js';
import { SparseMatrix } from './sparse.js';
import { SparseStorage } from './storage.js';

type Sum<B> = B extends SparseMatrix ? SparseMatrix : Matrix;

const TERMS = { value: 0, magnitude: 1, square: 2, count: 3 };
const COMBINATIONS = { sum: 0, product: 1, outside: 2 };

/** The entry-wise arithmetic and reductions of a `SparseMatrix`. Absent entries stay zero. */
export abstract class SparseEntries extends SparseStorage {
  #combine(b: AnyMatrix, kind: keyof typeof COMBINATIONS, factor = 1): SparseMatrix {
    checkShape(checkAnyMatrix(b, 'b'), 'b', this.rows, this.cols);
    return SparseMatrix.wrap(
      this.rows,
      this.cols,
      native.sparseCombine(
        ...this.view(),
        ...SparseMatrix.from(b).view(),
        COMBINATIONS[kind],
        factor,
      ),
    );
  }

  #scale(
    factor: number,
    divisor: number,
    left?: Float64Array,
    right?: Float64Array,
    magnitudes = false,
  ): SparseMatrix {
    return SparseMatrix.wrap(
      this.rows,
      this.cols,
      native.sparseScale(...this.view(), factor, divisor, left, right, magnitudes),
    );
  }

  #lines(term: keyof typeof TERMS, by: unknown, weights?: unknown): Float64Array {
    const byRow = isByRow(by ?? null);
    const weighting =
      weights === undefined
        ? undefined
        : asFloat64(weights, 'weights', byRow ? this.cols : this.rows);
    const sums = uninitialized('float64', byRow ? this.rows : this.cols);
    native.sparseSumRows(...this.view(!byRow), TERMS[term], weighting, sums);
    return sums;
  }

  /**
   * Adds factor·B. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(1).addScaled(3, SparseMatrix.identity(1)).get(0, 0); // 4
   */
  addScaled<B extends AnyMatrix>(factor: number, b: B): Sum<B> {
    checkNumber(factor, 'factor');
    return (
      b instanceof SparseMatrix
        ? this.#combine(b, 'sum', factor)
        : this.toDense().addScaled(factor, b)
    ) as Sum<B>;
  }

  /**
   * Adds a matrix. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(1).add(Matrix.identity(1)).toArray(); // [[2]]
   */
  add<B extends AnyMatrix>(b: B): Sum<B> {
    return this.addScaled(1, b);
  }

  /**
   * Subtracts a matrix. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(2).sub(SparseMatrix.identity(2)).nonzeros; // 0
   */
  sub<B extends AnyMatrix>(b: B): Sum<B> {
    return this.addScaled(-1, b);
  }

  /**
   * Multiplies entry by entry.
   *
   * @example
   * SparseMatrix.from([[2, 0]]).hadamard(Matrix.from([[3, 4]])).toArray(); // [[6, 0]]
   */
  hadamard(b: AnyMatrix): SparseMatrix {
    return this.#combine(b, 'product');
  }

  /**
   * Multiplies by a scalar.
   *
   * @example
   * SparseMatrix.identity(1).scale(3).get(0, 0); // 3
   */
  scale(factor: number): SparseMatrix {
    return this.#scale(checkNumber(factor, 'factor'), 1);
  }

  /**
   * Divides by a scalar.
   *
   * @example
   * SparseMatrix.identity(1).div(4).get(0, 0); // 0.25
   */
  div(divisor: number): SparseMatrix {
    return this.#scale(1, checkNumber(divisor, 'divisor'));
  }

  /**
   * Negates every entry.
   *
   * @example
   * SparseMatrix.identity(1).neg().get(0, 0); // -1
   */
  neg(): SparseMatrix {
    return this.#scale(-1, 1);
  }

  /**
   * The magnitude of every entry.
   *
   * @example
   * SparseMatrix.from([[-2]]).abs().get(0, 0); // 2
   */
  abs(): SparseMatrix {
    return this.#scale(1, 1, undefined, undefined, true);
  }

  /**
   * Multiplies row i by factors[i].
   *
   * @example
   * SparseMatrix.from([[1], [1]]).scaleRows([2, 3]).toArray(); // [[2], [3]]
   */
  scaleRows(factors: VectorLike): SparseMatrix {
    return this.#scale(1, 1, asFloat64(factors, 'factors', this.rows));
  }

  /**
   * Multiplies column j by factors[j].
   *
   * @example
   * SparseMatrix.from([[1, 1]]).scaleCols([2, 3]).toArray(); // [[2, 3]]
   */
  scaleCols(factors: VectorLike): SparseMatrix {
    return this.#scale(1, 1, undefined, asFloat64(factors, 'factors', this.cols));
  }

  /**
   * The sum of all entries, or of each row or column.
   *
   * @example
   * SparseMatrix.from([[1, 2], [0, 4]]).sum({ by: 'column' }); // Float64Array [1, 6]
   */
  sum<Options extends LineOptions | undefined = undefined>(options?: Options): Reduced<Options> {
    const { by } = checkOptions(options as LineOptions, ['by']);
    return (
      by === undefined ? vec.sum(this.toTriplets().values) : this.#lines('value', by)
    ) as Reduced<Options>;
  }

  /**
   * How many nonzeros each row or column has.
   *
   * @example
   * SparseMatrix.from([[1, 2], [0, 4]]).countNonzeros({ by: 'row' }); // Int32Array [2, 1]
   */
  countNonzeros(options: LineOptions): Int32Array {
    return vec.convert(this.#lines('count', checkOptions(options, ['by']).by), 'int32');
  }

  /**
   * The sum of squares of each row or column, with a weight for each term if given.
   *
   * @example
   * SparseMatrix.from([[1, 2]]).squaredNorms({ by: 'row', weights: [1, 10] }); // Float64Array [41]
   */
  squaredNorms(options: LineOptions & { weights?: VectorLike }): Float64Array {
    const { by, weights } = checkOptions(options, ['by', 'weights']);
    return this.#lines('square', by, weights);
  }

  /**
   * A matrix norm; the Frobenius norm by default.
   *
   * @example
   * SparseMatrix.from([[3, 0, -4]]).norm(); // 5
   */
  norm(kind: NormKind = 'frobenius'): number {
    const { i, values } = (
      checkChoice(kind, 'kind', NORM_KINDS) === 'one' ? this.transpose() : this
    ).toTriplets();
    if (kind === 'frobenius') return vec.norm(values);
    let largest = 0;
    for (let k = 0, sum = 0; k < values.length; k++) {
      sum = Math.abs(values[k]) + (kind !== 'max' && i[k] === i[k - 1] ? sum : 0);
      largest = Math.max(largest, sum);
    }
    return largest;
  }

  /**
   * The inner product with a matrix of any kind: the sum of A(i, j)·B(i, j).
   *
   * @example
   * SparseMatrix.from([[2, 0]]).dot(Matrix.from([[3, 4]])); // 6
   */
  dot(b: AnyMatrix): number {
    if (b instanceof SparseMatrix) return this.hadamard(b).sum();
    checkShape(checkAnyMatrix(b, 'b'), 'b', this.rows, this.cols);
    const [{ i, j, values }, { data }] = [this.toTriplets(), asMatrix64(b, 'b')];
    return vec.dot(
      values,
      values.map((_, k) => data[i[k] * this.cols + j[k]]),
    );
  }

  /**
   * The main diagonal as a dense vector.
   *
   * @example
   * SparseMatrix.identity(2).diagonal(); // Float64Array [1, 1]
   */
  diagonal(): Float64Array {
    const [{ i, j, values }, diagonal] = [
      this.toTriplets(),
      zeros('float64', Math.min(this.rows, this.cols)),
    ];
    for (let k = 0; k < values.length; k++) if (i[k] === j[k]) diagonal[i[k]] = values[k];
    return diagonal;
  }

  /**
   * The sum of the diagonal of a square matrix.
   *
   * @example
   * SparseMatrix.identity(3).trace(); // 3
   */
  trace(): number {
    checkSquare(this);
    const { i, j, values } = this.toTriplets();
    return vec.sum(values.map((value, k) => (i[k] === j[k] ? value : 0)));
  }

  /**
   * Whether B has this shape, and nonzeros only where this matrix has them.
   *
   * @example
   * SparseMatrix.from([[1, 2]]).containsSupport(SparseMatrix.from([[0, 9]])); // true
   */
  containsSupport(b: AnyMatrix): boolean {
    const other = SparseMatrix.from(checkAnyMatrix(b, 'b'));
    return this.#hasShapeOf(other) && other.#combine(this, 'outside').nonzeros === 0;
  }

  /**
   * Whether B has this shape, and no entry differs by more than the tolerance, which is 0 by
   * default.
   *
   * @example
   * SparseMatrix.from([[1]]).equals(Matrix.from([[1.01]]), { tolerance: 0.1 }); // true
   */
  equals(b: AnyMatrix, options?: { tolerance?: number }): boolean {
    const tolerance = checkNonNegative(
      checkOptions(options, ['tolerance']).tolerance ?? 0,
      'tolerance',
    );
    if (!this.#hasShapeOf(checkAnyMatrix(b, 'b'))) return false;
    const { i, j, values } = this.#combine(b, 'sum', -1).toTriplets();
    return values.every(
      (gap, k) => Math.abs(gap) <= tolerance || this.get(i[k], j[k]) === b.get(i[k], j[k]),
    );
  }

  #hasShapeOf(b: AnyMatrix): boolean {
    return b.rows === this.rows && b.cols === this.cols;
  }
}
