import { type FloatArray, type VectorLike, zeros } from '../runtime/arrays.js';
import {
  checkBoolean,
  checkIndex,
  checkNumber,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { allIndices, asIndices, otherIndices } from '../runtime/indices.js';
import { type Snapshot, snapshotOf } from '../runtime/snapshot.js';
import { asFloat64, asNumbers } from '../runtime/vectors.js';
import { display, INSPECT } from './display.js';
import { Entries } from './entries.js';
import type { Matrix } from './matrix.js';
import { native } from './native.js';
import { emptyMatrix } from './operands.js';
import { packedIndex, packedLength } from './packed.js';
import { fromSvec, type SvecOptions, symmetricKronecker, toSvec } from './svec.js';
import { type SymmetricLike, SymmetricMatrix } from './symmetric.js';

/** The storage of a `SymmetricMatrix`, and the ways to rearrange it. */
export abstract class Triangle extends Entries<Float64Array> {
  /** The number of rows, and of columns. */
  readonly order: number;
  /** a00, a10, …, a11, a21, … */
  readonly data: Float64Array;

  /** Wraps a Float64Array without copying it, converts any other vector, or starts from zeros. */
  constructor(order: number, packed?: VectorLike) {
    super();
    this.order = checkSize(order, 'order');
    const length = packedLength(order);
    this.data =
      packed === undefined
        ? zeros('float64', length, 'the matrix')
        : asFloat64(packed, 'packed', length);
  }

  /**
   * The identity matrix.
   *
   * @example
   * SymmetricMatrix.identity(2).data; // Float64Array [1, 0, 1]
   */
  static identity(order: number): SymmetricMatrix {
    const s = new SymmetricMatrix(order);
    return s.shiftDiagonal(1, s);
  }

  /**
   * The matrix with these values on its diagonal.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).toArray(); // [[1, 0], [0, 2]]
   */
  static diagonal(values: VectorLike): SymmetricMatrix {
    const entries = asNumbers(values, 'values');
    const s = new SymmetricMatrix(entries.length);
    for (let k = 0; k < s.order; k++) s.set(k, k, entries[k]);
    return s;
  }

  /**
   * The inverse of `svec`. With `out` and `start`, it fills a diagonal block.
   *
   * @example
   * SymmetricMatrix.fromSvec([1, Math.SQRT2, 3]).toArray(); // [[1, 1], [1, 3]]
   */
  static fromSvec(vector: VectorLike, options?: SvecOptions<SymmetricMatrix>): SymmetricMatrix {
    return fromSvec(vector, options);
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
    return this.data[this.place(i, j)];
  }

  /**
   * Changes the entries (i, j) and (j, i).
   *
   * @example
   * new SymmetricMatrix(2).set(0, 1, 5);
   */
  set(i: number, j: number, value: number): void {
    this.data[this.place(i, j)] = checkNumber(value, 'value');
  }

  /**
   * A copy of row i.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).row(1); // Float64Array [2, 3]
   */
  row(i: number): Float64Array {
    checkIndex(i, 'i', this.order);
    const data = this.entries();
    return this.line(this.order, (j) => data[packedIndex(this.order, i, j)]);
  }

  /**
   * A copy of column j.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).col(0); // Float64Array [1, 2]
   */
  col(j: number): Float64Array {
    return this.row(checkIndex(j, 'j', this.order));
  }

  /**
   * The listed rows, as a dense matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).selectRows([1]).toArray(); // [[2, 3]]
   */
  selectRows(indices: VectorLike): Matrix {
    const rows = asIndices(indices, 'indices', this.order);
    const result = emptyMatrix(rows.length, this.order);
    for (const [k, i] of rows.entries()) result.data.set(this.row(i), k * this.order);
    return result;
  }

  /**
   * The listed columns, as a dense matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).selectCols([1]).toArray(); // [[2], [3]]
   */
  selectCols(indices: VectorLike): Matrix {
    return this.selectRows(indices).transpose();
  }

  /**
   * The listed rows and the same columns, in that order. Indices may repeat.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).principalSubmatrix([2, 0]).diagonal(); // Float64Array [3, 1]
   */
  principalSubmatrix(indices: VectorLike): SymmetricMatrix {
    const kept = asIndices(indices, 'indices', this.order);
    const [source, result] = [this.entries(), new SymmetricMatrix(kept.length)];
    for (let j = 0, k = 0; j < kept.length; j++) {
      for (let i = j; i < kept.length; i++)
        result.data[k++] = source[packedIndex(this.order, kept[i], kept[j])];
    }
    return result;
  }

  /**
   * A copy without the listed rows and columns.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).deleteIndices([1]).diagonal(); // Float64Array [1, 3]
   */
  deleteIndices(indices: VectorLike): SymmetricMatrix {
    return this.principalSubmatrix(
      otherIndices(asIndices(indices, 'indices', this.order), this.order),
    );
  }

  /**
   * A copy with `count` more rows and columns, filled with `value`.
   *
   * @example
   * SymmetricMatrix.from([[1]]).enlarge(1, 7).toArray(); // [[1, 7], [7, 7]]
   */
  enlarge(count: number, value = 0): SymmetricMatrix {
    const [n, source] = [this.order, this.entries()];
    const result = new SymmetricMatrix(n + checkSize(count, 'count'));
    result.data.fill(checkNumber(value, 'value'));
    for (let j = 0; j < n; j++) {
      result.data.set(
        source.subarray(packedIndex(n, j, j), packedIndex(n, n, j)),
        packedIndex(result.order, j, j),
      );
    }
    return result;
  }

  /**
   * A copy with rows i and j exchanged, and the same columns.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).swap(0, 1).diagonal(); // Float64Array [2, 1]
   */
  swap(i: number, j: number): SymmetricMatrix {
    const order = allIndices(this.order);
    order[checkIndex(i, 'i', this.order)] = checkIndex(j, 'j', this.order);
    order[j] = i;
    return this.principalSubmatrix(order);
  }

  /**
   * A copy after swapping k and pivots[k] for each k in turn. `inverse` undoes that.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).pivot([2, 2]).diagonal(); // Float64Array [3, 1, 2]
   */
  pivot(pivots: VectorLike, options?: { inverse?: boolean }): SymmetricMatrix {
    const inverse = checkBoolean(checkOptions(options, ['inverse']).inverse ?? false, 'inverse');
    const swaps = [...asIndices(pivots, 'pivots', this.order).entries()];
    checkSize(swaps.length, 'the length of pivots', 0, this.order);
    const order = allIndices(this.order);
    for (const [k, other] of inverse ? swaps.reverse() : swaps)
      [order[k], order[other]] = [order[other], order[k]];
    return this.principalSubmatrix(order);
  }

  /**
   * Adds `shift` to the diagonal. `out` may be this matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).shiftDiagonal(10).data; // Float64Array [11, 2, 13]
   */
  shiftDiagonal(shift: number, out?: this): this {
    checkNumber(shift, 'shift');
    const result = this.scale(1, out);
    for (let k = 0; k < this.order; k++) result.data[packedIndex(this.order, k, k)] += shift;
    return result;
  }

  /**
   * A copy, which is the transpose of a symmetric matrix.
   *
   * @example
   * SymmetricMatrix.identity(2).transpose().order; // 2
   */
  transpose(): this {
    return this.copy();
  }

  /**
   * The packed entries with those off the diagonal times √2, which keeps inner products.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).svec(); // Float64Array [1, 2 * Math.SQRT2, 3]
   */
  svec(options?: SvecOptions<Float64Array>): Float64Array {
    return toSvec(this.wrap(this.entries()) as unknown as SymmetricMatrix, options);
  }

  /**
   * The matrix K for which K·svec(C) = svec(A·C·B + B·C·A)/2.
   *
   * @example
   * SymmetricMatrix.identity(2).symmetricKronecker([[1, 0], [0, 3]]).diagonal(); // Float64Array [1, 2, 3]
   */
  symmetricKronecker(
    b: SymmetricLike,
    options?: Omit<SvecOptions<SymmetricMatrix>, 'order'>,
  ): SymmetricMatrix {
    return symmetricKronecker(this as unknown as SymmetricMatrix, b, options);
  }

  /**
   * A copy in full storage.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).toDense().data; // Float64Array [1, 2, 2, 3]
   */
  toDense(): Matrix {
    const dense = emptyMatrix(this.order, this.order);
    native.unpack(this.order, this.entries(), dense.data);
    return dense;
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(SymmetricMatrix.identity(2))).order; // 2
   */
  toJSON(): Snapshot {
    return snapshotOf('SymmetricMatrix', { order: this.order, data: this.entries() });
  }

  /** @internal */
  [INSPECT](): string {
    const n = this.order;
    return display(`SymmetricMatrix ${n}×${n}`, n, n, (i, j) => this.get(i, j));
  }

  private place(i: number, j: number): number {
    return packedIndex(this.order, checkIndex(i, 'i', this.order), checkIndex(j, 'j', this.order));
  }

  /** The data, unless its buffer has been transferred or has changed its length. */
  private entries(): Float64Array {
    return asFloat64(this.data, 'the matrix', packedLength(this.order));
  }

  protected wrap(data: FloatArray): this {
    return new SymmetricMatrix(this.order, data) as unknown as this;
  }

  protected isSameKind(other: unknown): other is this {
    return other instanceof SymmetricMatrix;
  }

  protected flatten(): FloatArray {
    return this.svec();
  }
}
