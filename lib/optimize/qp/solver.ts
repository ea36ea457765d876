import { checkOptions } from '../../runtime/check.js';
import { printPublicFields, uniqueMark } from '../../runtime/contents.js';
import { fail } from '../../runtime/errors.js';
import { openSnapshot, type Snapshot, snapshotOf } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { copyOf } from '../../runtime/vectors.js';
import { sparseFromFields } from '../../sparse/sparse.js';
import { resize } from '../../vector/create.js';
import { checkAllFinite } from '../../vector/finite.js';
import type { AffineCone } from './cones.js';
import type { Point } from './native.js';
import { nativeSizes } from './native-form.js';
import {
  type Checked,
  CONSTRAINT_KEYS,
  COST_KEYS,
  checkProblem,
  type QPConstraints,
  type QPCost,
  type QPProblem,
} from './problem.js';
import type { QPResult } from './result.js';
import { checkSettings, type QPOptions, type Reuse, solveSteps } from './solve.js';

/** Totals over all the solves of a `QPSolver`. */
export interface QPStatistics {
  solves: number;
  iterations: number;
  factorizations: number;
  seconds: number;
}

interface Saved {
  problem: Record<string, unknown>;
  options: QPOptions;
  point?: Point;
  statistics: QPStatistics;
}

const defined = (fields: object) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

/**
 * Solves a problem again after changes, starting from the last solution and, where the pattern is
 * the same, with the same ordering. A change that is refused leaves the solver as it was.
 *
 * @example
 * const solver = new QPSolver({ Q: [[2]], c: [-2], upper: [3] });
 * solver.solve().x; // Float64Array [1]
 * solver.update({ c: [-8] }).x; // Float64Array [3]
 */
export class QPSolver {
  /** @internal */
  readonly uncloneable = uniqueMark();
  #problem: Checked;
  readonly #options: QPOptions;
  #reuse: Reuse = {};
  #statistics: QPStatistics = { solves: 0, iterations: 0, factorizations: 0, seconds: 0 };
  #isBusy = false;

  /** The options hold for every solve, unless that has its own. */
  constructor(problem: QPProblem, options?: QPOptions) {
    checkSettings(options);
    this.#problem = checkProblem(problem);
    this.#options = { ...options };
  }

  /**
   * Makes a solver again from what `save` returned, or from its JSON text.
   *
   * @example
   * QPSolver.restore(JSON.stringify(new QPSolver({ Q: [[1]] }))).solve().status; // 'optimal'
   */
  static restore(source: Snapshot | string): QPSolver {
    const { problem, options, point, statistics } = openSnapshot<Saved>(source, 'QPSolver');
    const cones = Array.isArray(problem?.cones)
      ? problem.cones.map((cone) => (cone?.A ? { ...cone, A: sparseFromFields(cone.A) } : cone))
      : (problem?.cones as AffineCone[]);
    const solver = new QPSolver(
      { ...problem, Q: sparseFromFields(problem?.Q), A: sparseFromFields(problem?.A), cones },
      options,
    );
    const [variables, limits] = nativeSizes(solver.#problem);
    const lengths = [variables, limits, limits, variables];
    if (point)
      solver.#reuse.point = lengths.map((length, k) =>
        checkAllFinite(copyOf(point[k], 'point', length), 'point'),
      ) as Point;
    Object.assign(solver.#statistics, statistics);
    return solver;
  }

  /** Totals over all solves so far. */
  get statistics(): QPStatistics {
    return { ...this.#statistics };
  }

  /**
   * Solves the current problem.
   *
   * @example
   * new QPSolver({ c: [1], lower: 2 }).solve().objective; // 2
   */
  solve(options?: QPOptions): QPResult {
    return run(this.#steps({}, [], options));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * (await new QPSolver({ Q: [[1]] }).solveAsync()).status; // 'optimal'
   */
  solveAsync(options?: QPOptions & AsyncOptions): Promise<QPResult> {
    return runAsync(this.#steps({}, [], options), options);
  }

  /**
   * Replaces the given parts of the cost, and solves.
   *
   * @example
   * new QPSolver({ Q: [[1]] }).update({ offset: 5 }).objective; // 5
   */
  update(cost: QPCost, options?: QPOptions): QPResult {
    return run(this.#steps(cost, COST_KEYS, options));
  }

  /**
   * `update` off the event loop.
   *
   * @example
   * (await new QPSolver({ Q: [[1]] }).updateAsync({ c: [-2] })).x; // Float64Array [2]
   */
  updateAsync(cost: QPCost, options?: QPOptions & AsyncOptions): Promise<QPResult> {
    return runAsync(this.#steps(cost, COST_KEYS, options), options);
  }

  /**
   * Replaces the given constraints, and solves. An A with other rows needs their limits too.
   *
   * @example
   * new QPSolver({ Q: [[1]] }).resolve({ lower: [4] }).x; // Float64Array [4]
   */
  resolve(constraints: QPConstraints, options?: QPOptions): QPResult {
    return run(this.#steps(constraints, CONSTRAINT_KEYS, options));
  }

  /**
   * `resolve` off the event loop.
   *
   * @example
   * (await new QPSolver({ Q: [[1]] }).resolveAsync({ upper: -1 })).x; // Float64Array [-1]
   */
  resolveAsync(constraints: QPConstraints, options?: QPOptions & AsyncOptions): Promise<QPResult> {
    return runAsync(this.#steps(constraints, CONSTRAINT_KEYS, options), options);
  }

  /**
   * The problem, the options without `onStep`, the last solution and the statistics, as versioned
   * plain data.
   *
   * @example
   * new QPSolver({ Q: [[1]] }).save().version; // 1
   */
  save(): Snapshot {
    return snapshotOf('QPSolver', {
      problem: this.#problem,
      options: { ...this.#options, onStep: undefined, signal: undefined },
      point: this.#reuse.point,
      statistics: this.#statistics,
    });
  }

  /**
   * The same as `save`, for `JSON.stringify`.
   *
   * @example
   * JSON.parse(JSON.stringify(new QPSolver({ Q: [[1]] }))).corvec; // 'QPSolver'
   */
  toJSON(): Snapshot {
    return this.save();
  }

  *#steps(
    given: QPProblem,
    keys: readonly (keyof QPProblem)[],
    options?: QPOptions,
  ): Steps<QPResult> {
    if (this.#isBusy) fail('ERR_STATE', 'the solver is busy with another call');
    checkSettings(options);
    const changes: QPProblem = defined(checkOptions(given, keys, 'the changes'));
    const old = this.#problem;
    // Row limits that are all infinite fit an A with any number of rows.
    const [rowLower, rowUpper] = [old.rowLower, old.rowUpper].map((limits) =>
      limits.some(Number.isFinite) ? limits : undefined,
    );
    const problem = checkProblem({ ...old, rowLower, rowUpper, ...changes });
    const { engine, point, isConvex } = this.#reuse;
    const [variables, limits] = nativeSizes(problem);
    const start: Point | undefined = point && [
      resize(point[0], variables),
      resize(point[1], limits),
      resize(point[2], limits),
      resize(point[3], variables),
    ];
    this.#isBusy = true;
    try {
      const [result, reuse] = yield* solveSteps(
        problem,
        { ...this.#options, ...defined(options ?? {}) },
        {
          engine,
          point: start,
          isConvex: isConvex && changes.Q === undefined && problem.maximize === old.maximize,
        },
      );
      this.#problem = problem;
      this.#reuse = {
        ...reuse,
        point: reuse.point?.map((part) => part.slice()) as Point | undefined,
      };
      this.#statistics.solves++;
      for (const key of ['iterations', 'factorizations', 'seconds'] as const)
        this.#statistics[key] += result[key];
      return result;
    } finally {
      this.#isBusy = false;
    }
  }
}

strict(QPSolver);
printPublicFields(QPSolver);
