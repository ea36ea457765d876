import { uninitialized } from '../runtime/arrays.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { isTransposed, type TriangleOptions } from './cholesky.js';
import type { Factors } from './factorization.js';
import type { Matrix } from './matrix.js';
import { native } from './native.js';
import type { RightSide, Solution } from './sides.js';
import { SymmetricMatrix } from './symmetric.js';
import { SymmetricFactorization } from './symmetric-factor.js';

/**
 * P·S·Pᵀ = L·T·Lᵀ with a unit lower triangular L. T is tridiagonal from `SymmetricMatrix.aasen`, and
 * block diagonal, with blocks of order 1 or 2, from `SymmetricMatrix.ldl`.
 */
export class IndefiniteFactor extends SymmetricFactorization {
  /** Row k of P·S is row `permutation[k]` of S. */
  readonly permutation: Int32Array;
  readonly #band: Float64Array;

  /** @internal */
  constructor(factors: Factors & { permutation: Int32Array; band: Float64Array }) {
    super(factors);
    this.permutation = factors.permutation.slice();
    this.#band = factors.band;
  }

  /**
   * L.
   *
   * @example
   * SymmetricMatrix.from([[2, 1], [1, 0]]).ldl().lower().toArray(); // [[1, 0], [0.5, 1]]
   */
  lower(): Matrix {
    return this.triangle('lower');
  }

  /**
   * T.
   *
   * @example
   * SymmetricMatrix.from([[2, 1], [1, 0]]).ldl().middle().diagonal(); // Float64Array [2, -0.5]
   */
  middle(): SymmetricMatrix {
    const n = this.order;
    const middle = SymmetricMatrix.diagonal(this.#band.subarray(0, n));
    for (let k = 1; k < n; k++) middle.set(k, k - 1, this.#band[n + k - 1]);
    return middle;
  }

  /**
   * L⁻¹·b, or L⁻ᵀ·b with `transpose`. No permutation is applied.
   *
   * @example
   * SymmetricMatrix.from([[2, 1], [1, 0]]).ldl().solveLower([2, 2]); // Float64Array [2, 1]
   */
  solveLower<B extends RightSide>(b: B, options?: TriangleOptions): Solution<B> {
    return run(this.apply(b, isTransposed(options) ? 'solveLowerT' : 'solveLower'));
  }

  /**
   * `solveLower` off the event loop.
   *
   * @example
   * await SymmetricMatrix.from([[2]]).aasen().solveLowerAsync([3]); // Float64Array [3]
   */
  async solveLowerAsync<B extends RightSide>(
    b: B,
    options?: TriangleOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(this.apply(b, isTransposed(options) ? 'solveLowerT' : 'solveLower'), options);
  }

  /**
   * T⁻¹·b.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).aasen().solveMiddle([1, 2]); // Float64Array [2, 1]
   */
  solveMiddle<B extends RightSide>(b: B): Solution<B> {
    this.requireRegular();
    return run(this.apply(b, 'solveBand'));
  }

  protected *solveSteps<B>(b: B): Steps<Solution<B>> {
    this.requireRegular();
    return yield* this.apply(b, 'permute', 'solveLower', 'solveBand', 'solveLowerT', 'unpermute');
  }
}

export function* indefiniteSteps(
  { order, data }: SymmetricMatrix,
  isAasen: boolean,
): Steps<IndefiniteFactor> {
  const triangles = uninitialized('float64', order * order);
  const permutation = uninitialized('int32', order);
  const band = uninitialized('float64', 2 * order);
  const singularPivot = yield* call(
    native.indefinite,
    order,
    data,
    isAasen,
    triangles,
    permutation,
    band,
  );
  return new IndefiniteFactor({ order, triangles, permutation, band, singularPivot });
}
