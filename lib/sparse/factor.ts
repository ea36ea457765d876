import { toMatrix } from '../matrix/matrix.js';
import { type RightSide, type Solution, solution } from '../matrix/sides.js';
import { CONTENTS, printPublicFields, UNCLONEABLE } from '../runtime/contents.js';
import { allowCloning, ticketFor } from '../runtime/shared.js';
import { type AsyncOptions, run, runAsyncPlain } from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { ramp } from '../vector/create.js';
import { sin } from '../vector/elementwise.js';
import { type FactoredMatrix, substituteSteps } from './solve.js';

/** A factored sparse matrix, for many solves. */
export class SparseFactor {
  readonly order: number;
  readonly method: 'cholesky' | 'ldl' | 'lu';
  /** How many entries the triangular factors have. */
  readonly nonzeros: number;
  /** @internal */
  readonly uncloneable = UNCLONEABLE;
  readonly #factored: FactoredMatrix;

  /** @internal */
  constructor(factored: FactoredMatrix) {
    this.order = factored.order;
    this.method = factored.method;
    this.nonzeros = factored.nonzeros;
    this.#factored = factored;
    // The factors are native, so comparisons look at what they do to a vector without pattern.
    const get = () => [factored.log, this.solve(sin(ramp(this.order, 1)))];
    Object.defineProperty(this, CONTENTS, { enumerable: true, get });
  }

  /**
   * Solves A·x = b for a vector, or for each column of a matrix.
   *
   * @example
   * SparseMatrix.diagonal([2]).lu().solve([1]); // Float64Array [0.5]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solution(substituteSteps(this.#factored, b), toMatrix));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2]).lu().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsyncPlain(solution(substituteSteps(this.#factored, b), toMatrix), options);
  }

  /**
   * The same factors, which `postMessage` carries to a Worker without a copy. `io.restore` there makes
   * them whole again.
   *
   * @example
   * const message = structuredClone(SparseMatrix.diagonal([2]).lu().share());
   * io.restore(message, 'factor').solve([1]); // Float64Array [0.5]
   */
  share(): SparseFactor {
    const { factor, ...fields } = this.#factored;
    return allowCloning(new SparseFactor(this.#factored), () =>
      ticketFor('SharedSparseFactor', factor, fields),
    );
  }

  /**
   * The determinant as sign·exp(log).
   *
   * @example
   * SparseMatrix.diagonal([-1]).ldl().logDeterminant(); // { sign: -1, log: 0 }
   */
  logDeterminant(): { sign: number; log: number } {
    return { sign: this.#factored.sign, log: this.#factored.log };
  }
}

strict(SparseFactor);
printPublicFields(SparseFactor);
