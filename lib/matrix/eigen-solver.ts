import { COPY, copyFields, printPublicFields, showCopy, UNCLONEABLE } from '../runtime/contents.js';
import type { Only } from '../runtime/only.js';
import { type AsyncOptions, andThen, run, runAsync, runAsyncPlain } from '../runtime/steps.js';
import { refuseOptions, strict } from '../runtime/surplus.js';
import {
  checkQuery,
  type EigenOptions,
  gershgorin,
  type Reduction,
  reduceSteps,
  resolve,
  roundingError,
  selectSteps,
} from './eigen.js';
import { type EigenpairsFor, toEigenpairs } from './eigenpairs.js';
import { asPacked } from './operands.js';
import type { SymmetricLike } from './symmetric.js';

let reduced: Reduction | undefined;

/**
 * Reduces a symmetric matrix to tridiagonal form once, and then answers any number of queries.
 *
 * @example
 * const solver = new SymmetricEigenSolver([[2, 1], [1, 2]]);
 * solver.eigen({ largest: 1 }).values; // Float64Array [3]
 */
export class SymmetricEigenSolver {
  /** The order of the matrix. */
  readonly order: number;
  /** @internal */
  readonly uncloneable = UNCLONEABLE;
  readonly #reduction: Reduction;

  constructor(matrix: SymmetricLike, ...surplus: []) {
    refuseOptions('new SymmetricEigenSolver', surplus.at(0));
    this.#reduction = reduced ?? run(reduceSteps(asPacked(matrix, 'matrix')));
    reduced = undefined;
    this.order = this.#reduction.order;
    showCopy(this);
  }

  /**
   * The constructor, off the event loop.
   *
   * @example
   * (await SymmetricEigenSolver.createAsync([[2]])).order; // 1
   */
  static async createAsync(
    matrix: SymmetricLike,
    options?: AsyncOptions,
  ): Promise<SymmetricEigenSolver> {
    reduced = await runAsyncPlain(reduceSteps(asPacked(matrix, 'matrix')), options);
    return new SymmetricEigenSolver(matrix);
  }

  /**
   * The chosen eigenpairs, as from `SymmetricMatrix.eigen`.
   *
   * @example
   * new SymmetricEigenSolver([[1, 2], [2, 4]]).eigen({ above: 0 }).values; // Float64Array [5]
   */
  eigen<const Options extends EigenOptions = EigenOptions>(
    options?: Only<Options, EigenOptions>,
  ): EigenpairsFor<Options> {
    return toEigenpairs(run(selectSteps(this.#reduction, checkQuery(options, this.order))));
  }

  /**
   * `eigen` off the event loop.
   *
   * @example
   * (await new SymmetricEigenSolver([[2]]).eigenAsync()).values; // Float64Array [2]
   */
  async eigenAsync<const Options extends EigenOptions & AsyncOptions = EigenOptions>(
    options?: Only<Options, EigenOptions & AsyncOptions>,
  ): Promise<EigenpairsFor<Options>> {
    return runAsync(
      andThen(selectSteps(this.#reduction, checkQuery(options, this.order)), toEigenpairs<Options>),
      options,
    );
  }

  /**
   * How many eigenvalues a query would give, in O(n).
   *
   * @example
   * new SymmetricEigenSolver([[2, 1], [1, 2]]).count({ range: [1, 3] }); // 2
   */
  count(options?: Pick<EigenOptions, 'range' | 'above'>): number {
    const { first, end } = resolve(this.#reduction, checkQuery(options, this.order));
    return end - first;
  }

  /**
   * An interval that holds every eigenvalue, from the Gershgorin discs of the tridiagonal form.
   *
   * @example
   * new SymmetricEigenSolver([[2, 1], [1, 2]]).gershgorin(); // [1, 3]
   */
  gershgorin(): [number, number] {
    const [low, high] = gershgorin(this.#reduction);
    const error = roundingError(this.#reduction);
    return [(low - error) / this.#reduction.scale, (high + error) / this.#reduction.scale];
  }

  /** @internal */
  [COPY](): Reduction {
    return copyFields(this.#reduction);
  }
}

strict(SymmetricEigenSolver);
printPublicFields(SymmetricEigenSolver);
