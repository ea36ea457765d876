import { type FloatArray, type VectorLike, zeros } from '../runtime/arrays.js';
import {
  checkBoolean,
  checkIndex,
  checkNumber,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import { display, INSPECT } from './display.js';
import { Matrix } from './matrix.js';
import { asMatrix, checkSquare, type MatrixLike } from './operands.js';
import { packedIndex, packedLength } from './packed.js';
import {
  DENSE_TIMES,
  type MatmulOptions,
  type Product,
  productSteps,
  type RightFactor,
} from './product.js';

/** Options of `SymmetricMatrix.from`. */
export interface SymmetricFromOptions {
  /** Takes (A + Aᵀ)/2 of any square matrix. Otherwise asymmetry beyond rounding is an error. */
  symmetrize?: boolean;
}

/** A symmetric matrix, or a dense one that is symmetric. */
export type SymmetricLike = SymmetricMatrix | MatrixLike;

function pack(a: Matrix<FloatArray>, name: string, symmetrize: boolean): SymmetricMatrix {
  const n = checkSquare(a, name);
  const s = new SymmetricMatrix(n);
  const sizes = Array.from({ length: n }, (_, i) =>
    Math.sqrt(Array.from(a.row(i)).reduce((largest, x) => Math.max(largest, Math.abs(x)), 0)),
  );
  for (let j = 0, k = 0; j < n; j++) {
    for (let i = j; i < n; i++) {
      const [lower, upper] = [a.data[i * n + j], a.data[j * n + i]];
      if (!symmetrize && Math.abs(lower - upper) > 1e-10 * sizes[i] * sizes[j]) {
        fail(
          'ERR_NOT_SYMMETRIC',
          `${name} is not symmetric: (${i}, ${j}) is ${lower}, but (${j}, ${i}) is ${upper}`,
        );
      }
      s.data[k++] = lower === upper ? lower : lower / 2 + upper / 2;
    }
  }
  return s;
}

/** A SymmetricMatrix as it is, or a dense matrix or list of rows that is symmetric, packed. */
export function asSymmetric(value: unknown, name: string): SymmetricMatrix {
  if (value instanceof SymmetricMatrix) return value;
  if (!Array.isArray(value) && !(value instanceof Matrix))
    failType(name, 'a SymmetricMatrix, a Matrix or an array of rows', value);
  return pack(asMatrix(value, name), name, false);
}

/**
 * A symmetric matrix that stores its lower triangle, column after column.
 *
 * @example
 * new SymmetricMatrix(2, [1, 2, 3]).toArray(); // [[1, 2], [2, 3]]
 */
export class SymmetricMatrix {
  /** The number of rows, and of columns. */
  readonly order: number;
  /** a00, a10, …, a11, a21, … */
  readonly data: Float64Array;

  /** Wraps a Float64Array without copying it, converts any other vector, or starts from zeros. */
  constructor(order: number, packed?: VectorLike) {
    this.order = checkSize(order, 'order');
    const length = packedLength(order);
    this.data =
      packed === undefined
        ? zeros('float64', length, 'the matrix')
        : asFloat64(packed, 'packed', length);
  }

  /**
   * Copies a square matrix or a list of rows.
   *
   * @example
   * SymmetricMatrix.from([[1, 0], [4, 1]], { symmetrize: true }).get(0, 1); // 2
   */
  static from(source: SymmetricLike, options?: SymmetricFromOptions): SymmetricMatrix {
    const { symmetrize = false } = checkOptions(options, ['symmetrize']);
    if (source instanceof SymmetricMatrix)
      return new SymmetricMatrix(source.order, source.data.slice());
    return pack(asMatrix(source, 'source'), 'source', checkBoolean(symmetrize, 'symmetrize'));
  }

  /** The same as `order`. */
  get rows(): number {
    return this.order;
  }

  /** The same as `order`. */
  get cols(): number {
    return this.order;
  }

  /**
   * The entry in row i and column j.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).get(0, 1); // 2
   */
  get(i: number, j: number): number {
    const n = this.order;
    return this.data[packedIndex(n, checkIndex(i, 'i', n), checkIndex(j, 'j', n))];
  }

  /**
   * Changes the entries (i, j) and (j, i).
   *
   * @example
   * new SymmetricMatrix(2).set(0, 1, 5);
   */
  set(i: number, j: number, value: number): void {
    const n = this.order;
    this.data[packedIndex(n, checkIndex(i, 'i', n), checkIndex(j, 'j', n))] = checkNumber(
      value,
      'value',
    );
  }

  /**
   * A copy in full storage.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).toDense().data; // Float64Array [1, 2, 2, 3]
   */
  toDense(): Matrix {
    const n = this.order;
    const dense = new Matrix(n, n);
    for (let j = 0, k = 0; j < n; j++) {
      for (let i = j; i < n; i++) dense.data[i * n + j] = dense.data[j * n + i] = this.data[k++];
    }
    return dense;
  }

  /**
   * The rows as plain arrays.
   *
   * @example
   * new SymmetricMatrix(1, [5]).toArray(); // [[5]]
   */
  toArray(): number[][] {
    return this.toDense().toArray();
  }

  /**
   * The product beta·out + alpha·S·op(B). A vector gives a vector.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).matmul([1, 1]); // Float64Array [3, 5]
   */
  matmul(b: VectorLike, options?: MatmulOptions<Float64Array>): Float64Array;
  matmul(b: Matrix<FloatArray> | RightFactor, options?: MatmulOptions<Matrix>): Matrix;
  matmul(b: unknown, options?: MatmulOptions<unknown>): unknown {
    return run(productSteps(this.toDense(), b, options));
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await new SymmetricMatrix(2, [1, 2, 3]).matmulAsync([1, 1]); // Float64Array [3, 5]
   */
  matmulAsync(
    b: VectorLike,
    options?: MatmulOptions<Float64Array> & AsyncOptions,
  ): Promise<Float64Array>;
  matmulAsync(
    b: Matrix<FloatArray> | RightFactor,
    options?: MatmulOptions<Matrix> & AsyncOptions,
  ): Promise<Matrix>;
  matmulAsync(b: unknown, options?: MatmulOptions<unknown> & AsyncOptions): Promise<unknown> {
    return runAsync(productSteps(this.toDense(), b, options), options);
  }

  /** @internal */
  [DENSE_TIMES](a: Matrix<FloatArray>, product: Product): Steps<Matrix> {
    return productSteps(a, this.toDense(), product) as Steps<Matrix>;
  }

  /** @internal */
  [INSPECT](): string {
    const n = this.order;
    return display(`SymmetricMatrix ${n}×${n}`, n, n, (i, j) => this.get(i, j));
  }
}
