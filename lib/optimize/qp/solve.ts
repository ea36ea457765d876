import { MAX_LENGTH } from '../../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkFinite,
  checkNonNegative,
  checkOptions,
} from '../../runtime/check.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../../runtime/steps.js';
import { plainOf } from '../../sparse/plain.js';
import { Control, checkObjectiveBound } from '../control.js';
import { highsSteps } from './highs.js';
import { type Engine, native, type Point, type Settings } from './native.js';
import { nativeForm } from './native-form.js';
import { type Checked, checkProblem, type QPProblem } from './problem.js';
import { type QPProgress, type QPResult, STATUSES, solutionOf } from './result.js';

/** Options of `solveQP` and `QPSolver`. */
export interface QPOptions {
  /** For the relative residuals and gap; 1e-8 by default. */
  tolerance?: number;
  /** 300 by default. With `integer` or `vertex` it counts simplex iterations, and has no default. */
  maxIterations?: number;
  /** In seconds. It is checked after each iteration. */
  timeLimit?: number;
  /**
   * Bounds the objective, not the variables: for those, give the problem `lower`.
   * The solver stops at a feasible point whose objective is this low or lower. For a maximum, once the dual objective is.
   */
  lowerBound?: number;
  /**
   * Bounds the objective, not the variables: for those, give the problem `upper`.
   * The solver stops once the dual objective proves that the optimum is this high or higher. For a maximum, once a feasible point does.
   */
  upperBound?: number;
  /** How to factor the KKT system; `'auto'` by default. */
  storage?: 'auto' | 'dense' | 'sparse';
  /** Ends a search for whole numbers once `bound` is within this fraction of the objective; 0 by default. */
  gap?: number;
  /** Solves a linear program by the simplex method, which gives a basic solution and its `ranges`. */
  vertex?: boolean;
  /**
   * Called after each iteration. With `integer` or `vertex` it is called for each better whole point,
   * up to 50 times a second besides, and at the end. Returning `false` stops the solver.
   */
  onStep?: (progress: QPProgress) => unknown;
}

/** What a solve can take over from earlier ones. */
export interface Reuse {
  engine?: Engine;
  point?: Point;
  isConvex?: boolean;
}

const STORAGES = ['auto', 'dense', 'sparse'] as const;

export function checkSettings(
  options: (QPOptions & AsyncOptions) | undefined,
  hasIntegers = false,
) {
  const given = checkOptions(options, [
    'tolerance',
    'maxIterations',
    'timeLimit',
    'lowerBound',
    'upperBound',
    'storage',
    'gap',
    'vertex',
    'onStep',
    'signal',
  ]);
  const { lowerBound = -Infinity, upperBound = Infinity, storage = 'auto' } = given;
  const vertex = checkBoolean(given.vertex ?? false, 'vertex');
  const maxIterations = vertex || hasIntegers ? Infinity : 300;
  return {
    control: new Control<unknown, QPProgress>(given, { tolerance: 1e-8, maxIterations }),
    lowerBound: checkObjectiveBound(lowerBound, 'lowerBound'),
    upperBound: checkObjectiveBound(upperBound, 'upperBound'),
    storage: STORAGES.indexOf(checkChoice(storage, 'storage', STORAGES)),
    gap: checkNonNegative(checkFinite(given.gap ?? 0, 'gap'), 'gap'),
    vertex,
  };
}

export function* solveSteps(
  problem: Checked,
  options: QPOptions | undefined,
  reuse: Reuse = {},
): Steps<[QPResult, Reuse]> {
  const checked = checkSettings(options, problem.integer !== undefined);
  const { control, storage } = checked;
  const [lowerBound, upperBound] = problem.maximize
    ? [-checked.upperBound, -checked.lowerBound]
    : [checked.lowerBound, checked.upperBound];
  if (problem.integer || checked.vertex)
    return [yield* highsSteps(problem, { ...checked, lowerBound, upperBound }), {}];
  const { maxIterations, timeLimit } = control.remaining();
  const signed = (value: number) => (problem.maximize ? 0 - value : value);
  const settings: Settings = [
    control.tolerance,
    Math.min(maxIterations, MAX_LENGTH),
    timeLimit,
    lowerBound,
    upperBound,
    storage,
  ];
  const engine = yield* call(
    native.qpCreate,
    ...nativeForm(problem),
    !reuse.isConvex,
    ...settings,
    reuse.engine,
    ...(reuse.point ?? ([] as [])),
  );
  for (;;) {
    const [
      code,
      iterations,
      objective,
      dualObjective,
      primalResidual,
      dualResidual,
      gap,
      factorizations,
      isDense,
    ] = yield* call(native.qpRun, engine, control.hasCallback ? 1 : MAX_LENGTH);
    const progress = {
      iterations,
      objective: signed(objective),
      dualObjective: signed(dualObjective),
      primalResidual,
      dualResidual,
      gap,
      bound: signed(dualResidual <= control.tolerance ? dualObjective : -Infinity),
      nodes: 0,
    };
    const goesOn = yield* control.report(() => ({ ...progress }));
    if (code === 0 && goesOn) continue;
    const [status, point] = [STATUSES[code], native.qpSolution(engine)];
    const result: QPResult = {
      status,
      ...progress,
      ...solutionOf(problem, status, point),
      factorizations,
      storage: isDense ? 'dense' : 'sparse',
      seconds: control.seconds,
    };
    return [result, { engine, point: result.certificate ? undefined : point, isConvex: true }];
  }
}

function* onceSteps(problem: QPProblem, options?: QPOptions): Steps<QPResult> {
  const checked = checkProblem(problem);
  const copies = (['Q', 'A'] as const).filter((key) => !plainOf(problem[key]));
  const [result, { engine }] = yield* solveSteps(checked, options);
  for (const key of copies) native.release(checked[key].view()[0]);
  if (engine) native.release(engine);
  return result;
}

/**
 * Solves a linear or convex quadratic program, with linear, second-order and semidefinite
 * constraints. A linear program may have `integer` variables. Check `status`.
 *
 * @example
 * solveQP({ Q: [[2, 0], [0, 2]], A: [[1, 1]], rowLower: [2] }).x; // Float64Array [1, 1]
 * solveQP({ c: [3, 2], maximize: true, A: [[1, 1]], rowUpper: 4, lower: 0, upper: 3 }).objective; // 11
 * solveQP({ c: [1], A: [[2]], rowLower: 3, integer: true }).x; // Float64Array [2]
 */
export function solveQP(problem: QPProblem, options?: QPOptions): QPResult {
  return run(onceSteps(problem, options));
}

/**
 * `solveQP` off the event loop. A signal stops it at its next iteration.
 *
 * @example
 * (await solveQPAsync({ c: [1], lower: [1.1], upper: [1] })).status; // 'infeasible'
 */
export function solveQPAsync(
  problem: QPProblem,
  options?: QPOptions & AsyncOptions,
): Promise<QPResult> {
  return runAsync(onceSteps(problem, options), options);
}
