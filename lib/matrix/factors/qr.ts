import { type AsyncOptions, run, runAsyncPlain } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import type { Wrap } from '../kinds.js';
import type { Matrix } from '../matrix.js';
import { forJobs, type QRFactors, qrSolveSteps } from '../orthogonal.js';
import { type RightSide, type Solution, solution } from '../sides.js';

/** A·P = Q·R, from `Matrix.qr`. */
export class QR {
  readonly q: Matrix;
  readonly r: Matrix;
  /** Column k of A·P is column `permutation[k]` of A. */
  readonly permutation: Int32Array;
  readonly #wrap: Wrap['dense'];

  /** @internal */
  constructor({ q, r, permutation }: QRFactors, wrap: Wrap['dense']) {
    this.q = wrap(q);
    this.r = wrap(r);
    this.permutation = permutation;
    this.#wrap = wrap;
  }

  /**
   * Minimises ‖A·x − b‖ for an A with independent columns. `leastSquares` takes any A.
   *
   * @example
   * Matrix.from([[1], [1]]).qr().solve([1, 3]); // Float64Array [2]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solution(qrSolveSteps(this, b), this.#wrap));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).qr().solveAsync([1]); // Float64Array [0.5]
   */
  async solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    const factors = { q: forJobs(this.q), r: forJobs(this.r), permutation: this.permutation };
    return runAsyncPlain(solution(qrSolveSteps(factors, b), this.#wrap), options);
  }
}

strict(QR);
