import {
  COPY,
  copyFields,
  printPublicFields,
  showCopy,
  UNCLONEABLE,
} from '../../runtime/contents.js';
import { allowCloning, shareFields } from '../../runtime/shared.js';
import { plainSnapshot } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsyncPlain, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import type { Wrap } from '../kinds.js';
import type { Matrix } from '../matrix.js';
import { type RightSide, type Solution, solution } from '../sides.js';
import {
  applySteps,
  type Factors,
  requireRegular,
  SOLVES,
  type Stage,
  triangleOf,
} from '../triangular.js';

/** What every dense factorisation of a square matrix can do. */
export abstract class Factorization<Inverse, Kept extends Factors = Factors> {
  /** The order of the matrix that was factored. */
  readonly order: number;
  /** @internal */
  readonly uncloneable = UNCLONEABLE;
  // Jobs borrow these arrays, so each subclass that needs them has a private field too, not a getter.
  readonly #factors: Kept;
  readonly #stages: readonly Stage[];
  readonly #wrap: Wrap['dense'];

  /** @internal */
  constructor(factors: Kept, stages: readonly Stage[], wrap: Wrap['dense']) {
    this.order = factors.order;
    this.#factors = factors;
    this.#stages = stages;
    this.#wrap = wrap;
    showCopy(this);
  }

  /**
   * Solves A·x = b in O(n²) for a vector, or for each column of a matrix.
   *
   * @example
   * SymmetricMatrix.from([[4, 2], [2, 3]]).cholesky().solve([2, 1]); // Float64Array [0.5, 0]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(this.#solveSteps(b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).lu().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsyncPlain(this.#solveSteps(b), options);
  }

  /**
   * The inverse of the matrix that was factored.
   *
   * @example
   * SymmetricMatrix.from([[4]]).cholesky().inverse().get(0, 0); // 0.25
   */
  inverse(): Inverse {
    return run(this.inverseSteps(this.#stages));
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[4]]).lu().inverseAsync()).get(0, 0); // 0.25
   */
  inverseAsync(options?: AsyncOptions): Promise<Inverse> {
    return runAsyncPlain(this.inverseSteps(this.#stages), options);
  }

  /**
   * These factors in shared memory. `postMessage` carries the result to a Worker without a copy, and
   * `io.restore` there makes it whole again.
   *
   * @example
   * const message = structuredClone(Matrix.diagonal([2]).lu().share());
   * io.restore(message, 'factor').solve([1]); // Float64Array [0.5]
   */
  share(): this {
    const factors = shareFields(this.#factors);
    const kind = Object.entries(SOLVES).find(([, stages]) => stages === this.#stages)?.[0];
    return allowCloning(this.withFactors(factors), () =>
      plainSnapshot('SharedFactor', { kind, factors }),
    );
  }

  /** @internal */
  [COPY](): Kept {
    return copyFields(this.#factors);
  }

  /** @internal */
  protected abstract withFactors(factors: Kept): this;

  /** @internal */
  protected abstract inverseSteps(stages: readonly Stage[]): Steps<Inverse>;

  /** @internal */
  protected apply<B>(b: B, ...stages: Stage[]): Steps<Solution<B>> {
    return solution(applySteps(this.#factors, stages, b), this.#wrap);
  }

  /** @internal */
  protected triangle(part: 'lower' | 'upper', cols?: number): Matrix {
    return this.#wrap(triangleOf(this.#factors, part, cols));
  }

  *#solveSteps<B>(b: B): Steps<Solution<B>> {
    // Projecting b is what solves with a singular matrix.
    if (!this.#stages.includes('project')) requireRegular(this.#factors);
    return yield* this.apply(b, ...this.#stages);
  }
}

strict(Factorization);
printPublicFields(Factorization);
