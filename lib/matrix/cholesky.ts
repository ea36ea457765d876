import { uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNonNegative, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import type { Factors } from './factorization.js';
import { checkShape } from './kinds.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import type { RightSide, Solution } from './sides.js';
import { asSymmetric, type SymmetricLike, SymmetricMatrix } from './symmetric.js';
import { SymmetricFactorization } from './symmetric-factor.js';

/** Options of `SymmetricMatrix.cholesky`. */
export interface CholeskyOptions {
  /** Takes the largest pivot at each step, and so handles semidefinite matrices. */
  pivot?: boolean;
  /**
   * A pivot counts as zero up to this share of its own diagonal entry (by default 4·2⁻⁵²) or, with
   * `pivot`, of the largest diagonal entry (by default 4n·2⁻⁵²).
   */
  tolerance?: number;
}

/** Chooses between L and Lᵀ. */
export interface TriangleOptions {
  transpose?: boolean;
}

export type CholeskyFor<Options> = Options extends { pivot: true } ? PivotedCholesky : Cholesky;

const DEFAULT_TOLERANCE = 4 * Number.EPSILON;

export function isTransposed(options: (TriangleOptions & AsyncOptions) | undefined): boolean {
  return checkBoolean(
    checkOptions(options, ['transpose', 'signal']).transpose ?? false,
    'transpose',
  );
}

/** S = L·Lᵀ, from `SymmetricMatrix.cholesky`. */
export class Cholesky extends SymmetricFactorization {
  /** The order, since the matrix is positive definite. */
  get rank(): number {
    return this.order;
  }

  /**
   * L.
   *
   * @example
   * SymmetricMatrix.from([[4, 2], [2, 2]]).cholesky().lower().toArray(); // [[2, 0], [1, 1]]
   */
  lower(): Matrix {
    return this.triangle('lower');
  }

  /**
   * The logarithm of the determinant of S.
   *
   * @example
   * SymmetricMatrix.identity(3).cholesky().logDeterminant(); // 0
   */
  logDeterminant(): number {
    return this.pivots().reduce((sum, pivot) => sum + 2 * Math.log(pivot), 0);
  }

  /**
   * L⁻¹·b, or L⁻ᵀ·b with `transpose`.
   *
   * @example
   * SymmetricMatrix.from([[4]]).cholesky().solveLower([1]); // Float64Array [0.5]
   */
  solveLower<B extends RightSide>(b: B, options?: TriangleOptions): Solution<B> {
    return run(this.#triangleSteps('solveLower', b, options));
  }

  /**
   * `solveLower` off the event loop.
   *
   * @example
   * await SymmetricMatrix.from([[4]]).cholesky().solveLowerAsync([1]); // Float64Array [0.5]
   */
  solveLowerAsync<B extends RightSide>(
    b: B,
    options?: TriangleOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(this.#triangleSteps('solveLower', b, options), options);
  }

  /**
   * L·b, or Lᵀ·b with `transpose`.
   *
   * @example
   * SymmetricMatrix.from([[4]]).cholesky().multiplyLower([1]); // Float64Array [2]
   */
  multiplyLower<B extends RightSide>(b: B, options?: TriangleOptions): Solution<B> {
    return run(this.#triangleSteps('timesLower', b, options));
  }

  /**
   * `multiplyLower` off the event loop.
   *
   * @example
   * await SymmetricMatrix.from([[4]]).cholesky().multiplyLowerAsync([1]); // Float64Array [2]
   */
  multiplyLowerAsync<B extends RightSide>(
    b: B,
    options?: TriangleOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(this.#triangleSteps('timesLower', b, options), options);
  }

  /**
   * Lᵀ·X·L for a symmetric X, or L⁻¹·X·L⁻ᵀ with `inverse`.
   *
   * @example
   * SymmetricMatrix.from([[4]]).cholesky().congruence([[8]], { inverse: true }).get(0, 0); // 2
   */
  congruence(x: SymmetricLike, options?: { inverse?: boolean }): SymmetricMatrix {
    return run(this.#congruenceSteps(x, options));
  }

  /**
   * `congruence` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[4]]).cholesky().congruenceAsync([[2]])).get(0, 0); // 8
   */
  congruenceAsync(
    x: SymmetricLike,
    options?: { inverse?: boolean } & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(this.#congruenceSteps(x, options), options);
  }

  /** @internal */
  inverseLowerSteps(): Steps<Matrix> {
    return this.apply(Matrix.identity(this.order), 'solveLower');
  }

  *#triangleSteps<B>(
    stage: 'solveLower' | 'timesLower',
    b: B,
    options?: TriangleOptions,
  ): Steps<Solution<B>> {
    return yield* this.apply(b, isTransposed(options) ? `${stage}T` : stage);
  }

  *#congruenceSteps(
    value: unknown,
    options?: { inverse?: boolean } & AsyncOptions,
  ): Steps<SymmetricMatrix> {
    const { inverse = false } = checkOptions(options, ['inverse', 'signal']);
    const { order, triangles } = this.factors;
    const x = asSymmetric(value, 'x');
    checkShape(x, 'x', order, order);
    const result = new SymmetricMatrix(order);
    yield* call(
      native.choleskyCongruence,
      order,
      x.data,
      triangles,
      checkBoolean(inverse, 'inverse'),
      result.data,
    );
    return result;
  }

  protected solveSteps<B>(b: B): Steps<Solution<B>> {
    return this.apply(b, 'solveLower', 'solveLowerT');
  }
}

/**
 * P·S·Pᵀ = L·Lᵀ, from `SymmetricMatrix.cholesky({ pivot: true })`. If S is singular, `solve` needs
 * a b in its range, and returns the solution that is zero outside the first `rank` pivots.
 */
export class PivotedCholesky extends SymmetricFactorization {
  readonly rank: number;
  /** Row k of P·S is row `permutation[k]` of S. */
  readonly permutation: Int32Array;

  /** @internal */
  constructor(factors: Factors & { permutation: Int32Array; rank: number }) {
    super(factors);
    this.rank = factors.rank;
    this.permutation = factors.permutation.slice();
  }

  /**
   * L, with `rank` columns.
   *
   * @example
   * SymmetricMatrix.from([[1, 2], [2, 4]]).cholesky({ pivot: true }).lower().toArray(); // [[2], [1]]
   */
  lower(): Matrix {
    return this.triangle('lower', this.rank);
  }

  /**
   * The logarithm of the determinant of S; -Infinity if S is singular.
   *
   * @example
   * SymmetricMatrix.identity(3).cholesky({ pivot: true }).logDeterminant(); // 0
   */
  logDeterminant(): number {
    return this.pivots().reduce(
      (sum, pivot) => sum + 2 * Math.log(pivot),
      this.rank < this.order ? -Infinity : 0,
    );
  }

  protected solveSteps<B>(b: B): Steps<Solution<B>> {
    return this.apply(b, 'permute', 'solveLower', 'project', 'solveLowerT', 'unpermute');
  }
}

export function* choleskySteps(
  { order, data }: SymmetricMatrix,
  options?: CholeskyOptions & AsyncOptions,
): Steps<Cholesky | PivotedCholesky> {
  const { pivot = false, tolerance } = checkOptions(options, ['pivot', 'tolerance', 'signal']);
  const least = checkNonNegative(
    tolerance ?? DEFAULT_TOLERANCE * (checkBoolean(pivot, 'pivot') ? order : 1),
    'tolerance',
  );
  const triangles = uninitialized('float64', order * order);
  if (!checkBoolean(pivot, 'pivot')) {
    yield* call(native.cholesky, order, data, least, triangles);
    return new Cholesky({ order, triangles, singularPivot: order });
  }
  const permutation = uninitialized('int32', order);
  const rank = yield* call(native.pivotedCholesky, order, data, least, triangles, permutation);
  return new PivotedCholesky({ order, triangles, permutation, rank, singularPivot: rank });
}

/** The call without options, which skips the generator. */
export function plainCholesky({ order, data }: SymmetricMatrix): Cholesky {
  const triangles = uninitialized('float64', order * order);
  native.choleskyFloat64(order, data, DEFAULT_TOLERANCE, triangles);
  return new Cholesky({ order, triangles, singularPivot: order });
}
