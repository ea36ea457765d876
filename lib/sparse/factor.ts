import { checkSquare } from '../matrix/kinds.js';
import { type RightSide, type Solution, sidesOf } from '../matrix/sides.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { type Factored, native } from './native.js';
import type { SparseMatrix } from './sparse.js';

const METHODS = ['cholesky', 'ldl', 'lu', 'automatic'] as const;

/** A factored sparse matrix, for many solves. */
export class SparseFactor {
  readonly order: number;
  readonly method: 'cholesky' | 'ldl' | 'lu';
  /** How many entries the triangular factors have. */
  readonly nonzeros: number;
  readonly #factored: Factored;

  /** @internal */
  constructor(order: number, factored: Factored) {
    this.order = order;
    this.method = METHODS[factored[1] as 0 | 1 | 2];
    this.nonzeros = factored[2];
    this.#factored = factored;
  }

  /**
   * Solves A·x = b for a vector, or for each column of a matrix.
   *
   * @example
   * SparseMatrix.diagonal([2]).lu().solve([1]); // Float64Array [0.5]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(this.#solveSteps(b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2]).lu().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(this.#solveSteps(b), options);
  }

  /**
   * The determinant as sign·exp(log).
   *
   * @example
   * SparseMatrix.diagonal([-1]).ldl().logDeterminant(); // { sign: -1, log: 0 }
   */
  logDeterminant(): { sign: number; log: number } {
    return { sign: this.#factored[3], log: this.#factored[4] };
  }

  *#solveSteps<B>(value: B): Steps<Solution<B>> {
    const { width, b, x, result } = sidesOf(value, this.order);
    yield* call(native.sparseSolve, this.#factored[0], width, b, x);
    return result;
  }
}

export function* factorSteps(
  a: SparseMatrix,
  method: (typeof METHODS)[number],
): Steps<SparseFactor> {
  return new SparseFactor(
    checkSquare(a),
    yield* call(native.sparseFactorize, ...a.view(), METHODS.indexOf(method)),
  );
}

export function* solveSteps<B>(a: SparseMatrix, value: B): Steps<Solution<B>> {
  const { width, b, x, result } = sidesOf(value, checkSquare(a));
  // The caller may change b while the matrix is being factored.
  const own = b.slice();
  const [factor] = yield* call(native.sparseFactorize, ...a.view(), METHODS.indexOf('automatic'));
  yield* call(native.sparseSolve, factor, width, own, x);
  return result;
}
