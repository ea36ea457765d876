import {
  type AnyVector,
  type ArrayOfType,
  type FloatArray,
  type FloatResult,
  type FloatType,
  floatType,
  isFloat32,
  zeros,
} from '../../runtime/arrays.js';
import { checkIndex, checkSize, type OrIndex } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { asIndices } from '../../runtime/indices.js';
import { shareArray } from '../../runtime/shared.js';
import { type Snapshot, snapshotOf } from '../../runtime/snapshot.js';
import {
  type AsyncOptions,
  andThen,
  type OutAndOptions,
  run,
  runAsync,
  runAsyncPlain,
  runAsyncWithOut,
  type Steps,
} from '../../runtime/steps.js';
import { refuseOptions, strict } from '../../runtime/surplus.js';
import { asFloats } from '../../runtime/vectors.js';
import { typeIn } from '../copies.js';
import { displayStack, INSPECT } from '../display.js';
import { checkShape } from '../kinds.js';
import { Matrix, toMatrix } from '../matrix.js';
import { asDense, type MatrixOperand } from '../operands.js';
import { copyOfMatrices, entriesOf, IS_STACK, type Members } from './members.js';
import {
  determinantSteps,
  eigenSteps,
  productSteps,
  type StackMatmulOptions,
  solveSteps,
  squareSteps,
  svdSteps,
  transposeSteps,
} from './steps.js';

/** A stack, one matrix or vector for all members, or a vector for each, one after another. */
export type StackOperand = MatrixStack<FloatArray> | MatrixOperand | AnyVector;

type WithOperand<Data, B> = MatrixStack<
  B extends { data: infer Other extends FloatArray }
    ? FloatResult<Data | Other>
    : FloatResult<Data | B>
>;

/** The thin singular value decompositions of a stack: each member is U·diag(values)·Vᵀ. */
export interface StackSVD<Data extends FloatArray = Float64Array> {
  u: MatrixStack<Data>;
  /** A row for each member, largest first. */
  values: Matrix<Data>;
  v: MatrixStack<Data>;
  /** The members whose results are NaN. */
  failed: Int32Array;
}

/** The eigenpairs of a stack of symmetric matrices. */
export interface StackEigenpairs<Data extends FloatArray = Float64Array> {
  /** A row for each member, ascending. */
  values: Matrix<Data>;
  /** Column j of a member belongs to its value j. */
  vectors: MatrixStack<Data>;
  /** The members whose results are NaN. */
  failed: Int32Array;
}

/** The class around what a step has returned, which may be the user's own `out`. */
function toStack<Result>(plain: Members): Result {
  if (plain instanceof MatrixStack) return plain as Result;
  const stack = new MatrixStack(plain.count, plain.rows, plain.cols, plain.data);
  return Object.assign(stack, { failed: plain.failed }) as Result;
}

/** Makes a stack from the fields of a snapshot, which it checks. */
export function stackFromFields({ count, rows, cols, data, failed }: Members): MatrixStack {
  const indices = asIndices(failed, 'failed', checkSize(count, 'count'));
  return toStack({ count, rows, cols, data, failed: indices });
}

function* svdOf<Data extends FloatArray>(stack: Members): Steps<StackSVD<Data>> {
  const { u, values, v } = yield* svdSteps(stack);
  const failed = u.failed.slice();
  return { u: toStack(u), values: toMatrix(values) as Matrix<Data>, v: toStack(v), failed };
}

function* eigenOf<Data extends FloatArray>(stack: Members): Steps<StackEigenpairs<Data>> {
  const { values, vectors } = yield* eigenSteps(stack);
  const failed = vectors.failed.slice();
  return { values: toMatrix(values) as Matrix<Data>, vectors: toStack(vectors), failed };
}

/**
 * Many matrices of one shape, over a Float64Array or a Float32Array. Each method works on every
 * member. One that fails does not throw: its result is NaN, and its index is in `failed`.
 *
 * @example
 * const stack = new MatrixStack(2, 2, 2, [2, 0, 0, 4, 1, 2, 2, 4]);
 * stack.inverse().failed; // Int32Array [1]
 */
export class MatrixStack<Data extends FloatArray = Float64Array> {
  declare readonly count: number;
  declare readonly rows: number;
  declare readonly cols: number;
  /** The members, one after another, each row after row. */
  declare readonly data: Data;
  /** The members that are NaN because an operation failed for them, in ascending order. */
  declare readonly failed: Int32Array;

  /** Wraps a float array without copying it, converts any other vector, or starts from zeros. */
  constructor(count: number, rows: number, cols: number, data: Data);
  constructor(
    count: number,
    rows: number,
    cols: number,
    ...data: Float64Array extends Data ? [data?: AnyVector] : [float32: never]
  );
  constructor(count: number, rows: number, cols: number, data?: AnyVector, ...surplus: []) {
    if (Array.isArray(count))
      fail(
        'ERR_INVALID_TYPE',
        'count must be a number, but is an Array; MatrixStack.from(matrices) takes a list',
      );
    refuseOptions('new MatrixStack', surplus.at(0));
    this.count = checkSize(count, 'count');
    this.rows = checkSize(rows, 'rows');
    this.cols = checkSize(cols, 'cols');
    const size = count * checkSize(rows * cols, 'the size of a member');
    this.data = (
      data === undefined ? zeros('float64', size, 'the stack') : asFloats(data, 'data', size)
    ) as Data;
    this.failed = new Int32Array(0);
  }

  /**
   * Copies a list of matrices of one shape, or a stack. The result is Float64, unless the option
   * `type` is `'float32'`.
   *
   * @example
   * MatrixStack.from([[[1, 2]], [[3, 4]]]).data; // Float64Array [1, 2, 3, 4]
   */
  static from<Type extends FloatType>(
    matrices: readonly MatrixOperand[] | MatrixStack<FloatArray>,
    options: { type: Type },
  ): MatrixStack<ArrayOfType[Type]>;
  static from(
    matrices: readonly MatrixOperand[] | MatrixStack<FloatArray>,
    options?: OrIndex<{ type?: 'float64' }>,
  ): MatrixStack;
  static from(matrices: unknown, options?: OrIndex<{ type?: FloatType }>): MatrixStack<FloatArray> {
    return toStack(copyOfMatrices(matrices, typeIn(options)));
  }

  /**
   * A copy of member k.
   *
   * @example
   * new MatrixStack(2, 1, 2, [1, 2, 3, 4]).get(1).toArray(); // [[3, 4]]
   */
  get(k: number): Matrix<Data> {
    const size = this.rows * this.cols;
    const start = checkIndex(k, 'k', this.count) * size;
    return new Matrix(this.rows, this.cols, entriesOf(this).slice(start, start + size) as Data);
  }

  /**
   * Copies a matrix into member k, which then no longer counts as failed.
   *
   * @example
   * new MatrixStack(2, 1, 2).set(1, [[3, 4]]);
   */
  set(k: number, matrix: MatrixOperand): void {
    const start = checkIndex(k, 'k', this.count) * this.rows * this.cols;
    const member = asDense(matrix, 'the matrix');
    checkShape(member, 'the matrix', this.rows, this.cols);
    entriesOf(this).set(member.data, start);
    if (this.failed.includes(k))
      Object.assign(this, { failed: this.failed.filter((other) => other !== k) });
  }

  /**
   * The members as nested arrays.
   *
   * @example
   * new MatrixStack(2, 1, 2, [1, 2, 3, 4]).toArray(); // [[[1, 2]], [[3, 4]]]
   */
  toArray(): number[][][] {
    return Array.from({ length: this.count }, (_, k) => this.get(k).toArray());
  }

  /**
   * A copy that shares no memory with this stack.
   *
   * @example
   * new MatrixStack(1, 1, 2, [1, 2]).copy().data; // Float64Array [1, 2]
   */
  copy(): MatrixStack<Data> {
    return toStack(copyOfMatrices(this, floatType(this.data)));
  }

  /**
   * This stack in shared memory, which async calls read in place and Workers use without a copy.
   *
   * @example
   * await new MatrixStack(2, 1, 1, [2, 3]).share().determinantAsync(); // Float64Array [2, 3]
   */
  share(): MatrixStack<Data> {
    return toStack({ ...this, data: shareArray(entriesOf(this)), failed: this.failed.slice() });
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(new MatrixStack(3, 2, 2)), MatrixStack).count; // 3
   */
  toJSON(): Snapshot {
    const { count, rows, cols, failed } = this;
    return snapshotOf('MatrixStack', { count, rows, cols, data: entriesOf(this), failed });
  }

  /**
   * The product op(A)·op(B) for each member. A matrix, or a stack of one on either side, serves all
   * members. A vector is one column for all, or one for each, and gives members with one column.
   *
   * @example
   * const stack = MatrixStack.from([[[1, 2]], [[3, 4]]]);
   * stack.matmul([1, 1]).data; // Float64Array [3, 7]
   * stack.matmul(stack, { transposeB: true }).data; // Float64Array [5, 25]
   */
  matmul<B extends StackOperand>(
    b: B,
    options?: StackMatmulOptions<WithOperand<Data, B>>,
  ): WithOperand<Data, B> {
    return toStack(run(productSteps(this, b, options)));
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * (await new MatrixStack(2, 1, 1, [2, 3]).matmulAsync([[10]])).data; // Float64Array [20, 30]
   */
  matmulAsync<B extends StackOperand>(
    b: B,
    options?: StackMatmulOptions<WithOperand<Data, B>> & AsyncOptions,
  ): Promise<WithOperand<Data, B>> {
    return runAsync(
      andThen(productSteps(this, b, options), toStack<WithOperand<Data, B>>),
      options,
    );
  }

  /**
   * The transpose of each member, as a new stack or in `out`.
   *
   * @example
   * MatrixStack.from([[[1, 2]]]).transpose().toArray(); // [[[1], [2]]]
   */
  transpose(out?: MatrixStack<Data>): MatrixStack<Data> {
    return toStack(run(transposeSteps(this, out)));
  }

  /**
   * `transpose` off the event loop.
   *
   * @example
   * (await new MatrixStack(5, 2, 3).transposeAsync()).rows; // 3
   */
  transposeAsync(...rest: OutAndOptions<MatrixStack<Data>>): Promise<MatrixStack<Data>> {
    return runAsyncWithOut(rest, (out) =>
      andThen(transposeSteps(this, out), toStack<MatrixStack<Data>>),
    );
  }

  /**
   * The determinant of each member, always in Float64. It is NaN where an entry is not finite.
   *
   * @example
   * new MatrixStack(2, 2, 2, [1, 2, 3, 4, 1, 2, 2, 4]).determinant(); // Float64Array [-2, 0]
   */
  determinant(): Float64Array {
    return run(determinantSteps(this));
  }

  /**
   * `determinant` off the event loop.
   *
   * @example
   * await new MatrixStack(1, 2, 2, [2, 0, 0, 4]).determinantAsync(); // Float64Array [8]
   */
  determinantAsync(options?: AsyncOptions): Promise<Float64Array> {
    return runAsyncPlain(determinantSteps(this), options);
  }

  /**
   * The inverse of each member. A member fails where `Matrix.inverse` would throw.
   *
   * @example
   * new MatrixStack(2, 1, 1, [4, 0]).inverse().data; // Float64Array [0.25, NaN]
   */
  inverse(): MatrixStack<Data> {
    return toStack(run(squareSteps('inverse', this)));
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await new MatrixStack(2, 1, 1, [4, 0]).inverseAsync()).failed; // Int32Array [1]
   */
  inverseAsync(options?: AsyncOptions): Promise<MatrixStack<Data>> {
    return runAsyncPlain(
      andThen(squareSteps('inverse', this), toStack<MatrixStack<Data>>),
      options,
    );
  }

  /**
   * Solves A·X = B for each member, with any `b` that `matmul` takes. A member fails where
   * `Matrix.solve` would throw.
   *
   * @example
   * const stack = new MatrixStack(2, 2, 2, [2, 0, 0, 4, 0, 1, 1, 0]);
   * stack.solve([2, 8, 5, 6]).data; // Float64Array [1, 2, 6, 5]
   */
  solve<B extends StackOperand>(b: B): WithOperand<Data, B> {
    return toStack(run(solveSteps(this, b)));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * (await new MatrixStack(2, 1, 1, [2, 4]).solveAsync([8])).data; // Float64Array [4, 2]
   */
  solveAsync<B extends StackOperand>(b: B, options?: AsyncOptions): Promise<WithOperand<Data, B>> {
    return runAsyncPlain(andThen(solveSteps(this, b), toStack<WithOperand<Data, B>>), options);
  }

  /**
   * The lower triangles L with A = L·Lᵀ. A member fails unless it is symmetric and positive definite.
   *
   * @example
   * new MatrixStack(1, 2, 2, [4, 2, 2, 10]).cholesky().toArray(); // [[[2, 0], [1, 3]]]
   */
  cholesky(): MatrixStack<Data> {
    return toStack(run(squareSteps('cholesky', this)));
  }

  /**
   * `cholesky` off the event loop.
   *
   * @example
   * (await new MatrixStack(2, 1, 1, [-1, 9]).choleskyAsync()).data; // Float64Array [NaN, 3]
   */
  choleskyAsync(options?: AsyncOptions): Promise<MatrixStack<Data>> {
    return runAsyncPlain(
      andThen(squareSteps('cholesky', this), toStack<MatrixStack<Data>>),
      options,
    );
  }

  /**
   * The thin singular value decomposition of each member, which may have any shape and rank.
   *
   * @example
   * new MatrixStack(2, 1, 2, [3, 4, 0, 2]).svd().values.toArray(); // [[5], [2]]
   */
  svd(): StackSVD<Data> {
    return run(svdOf(this));
  }

  /**
   * `svd` off the event loop.
   *
   * @example
   * (await new MatrixStack(1, 2, 2, [2, 0, 0, -3]).svdAsync()).values.toArray(); // [[3, 2]]
   */
  svdAsync(options?: AsyncOptions): Promise<StackSVD<Data>> {
    return runAsyncPlain(svdOf(this), options);
  }

  /**
   * The eigenvalues and orthonormal eigenvectors of each member. A member fails unless it is symmetric.
   *
   * @example
   * new MatrixStack(1, 2, 2, [2, 1, 1, 2]).symmetricEigen().values.toArray(); // [[1, 3]]
   */
  symmetricEigen(): StackEigenpairs<Data> {
    return run(eigenOf(this));
  }

  /**
   * `symmetricEigen` off the event loop.
   *
   * @example
   * (await new MatrixStack(1, 2, 2, [1, 2, 3, 4]).symmetricEigenAsync()).failed; // Int32Array [0]
   */
  symmetricEigenAsync(options?: AsyncOptions): Promise<StackEigenpairs<Data>> {
    return runAsyncPlain(eigenOf(this), options);
  }

  /** @internal */
  get [IS_STACK](): true {
    return true;
  }

  /** @internal */
  [INSPECT](): string {
    const { count, rows, cols, data, failed } = this;
    const notes = `${isFloat32(data) ? ' float32' : ''}${failed.length > 0 ? `, ${failed.length} failed` : ''}`;
    const get = (k: number, i: number, j: number) => data[(k * rows + i) * cols + j];
    return displayStack(`MatrixStack ${count}×${rows}×${cols}${notes}`, count, rows, cols, get);
  }
}

strict(MatrixStack);
