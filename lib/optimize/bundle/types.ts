import type { AnyVector } from '../../runtime/arrays.js';
import type { SparseLike } from '../../sparse/plain.js';
import type { SolverStatus } from '../control.js';
import type { Limits } from '../limits.js';

/** The affine function value + subgradientᵀ(z − y), which must nowhere exceed f(z). */
export interface OracleCut {
  value: number;
  subgradient: AnyVector;
  /** Any vector that belongs to the cut. It is averaged with the same weights as the cuts. */
  primal?: AnyVector;
}

/** One cut, or several of which the highest gives the value, or the value apart from the cuts. */
export type OracleResult =
  OracleCut | readonly OracleCut[] | { value: number; cuts: readonly OracleCut[] };

/** What lets an oracle be inexact. One that reads neither number is taken as exact. */
export interface OracleContext {
  /** How far below f(y) the value may be. */
  readonly precision: number;
  /** A cut above this at y is good enough, however far below f(y) it is. */
  readonly nullStepBound: number;
  /** The signal of `solveAsync`. */
  readonly signal?: AbortSignal;
}

/** Evaluates a convex function. Only `solveAsync` waits for a promise. */
export type Oracle = (
  y: Float64Array,
  context: OracleContext,
) => OracleResult | PromiseLike<OracleResult>;

/** Turns f into factor·f(c + A·y) + bᵀy + d. Each part may be left out. */
export interface Transform {
  /** A matrix, or the list of the variables that f takes. */
  A?: SparseLike | AnyVector;
  c?: AnyVector;
  b?: AnyVector;
  d?: number;
}

/** A penalty adds factor·max(0, f). An adaptive one changes its factor until f(y) ≤ 0 holds. */
export type Task = 'objective' | 'penalty' | 'adaptive-penalty';

/** Options of `add` and `addSum`. */
export interface FunctionOptions {
  /** `'objective'` by default. */
  task?: Task;
  /** 0 or more; 1 by default. */
  factor?: number;
  transform?: Transform;
  /** For messages. */
  name?: string;
  /** The most cuts in the subproblem. For a conic oracle, the most directions or coordinates. */
  maxModelSize?: number;
  /** The most cuts kept. Those beyond the model wait until they are violated. */
  maxBundleSize?: number;
  /** Gives a cut's subgradient for `count` variables appended at `start`, which keeps the cut. */
  extend?: (primal: Float64Array, added: { start: number; count: number }) => AnyVector;
}

/** rowLower ≤ A·y ≤ rowUpper. */
export interface LinearConstraints {
  A: SparseLike;
  rowLower?: Limits;
  rowUpper?: Limits;
}

/** Variables with their start, bounds and cost. The start is 0 by default, and is made feasible. */
export interface Variables {
  start?: AnyVector;
  lower?: Limits;
  upper?: Limits;
  linearCost?: AnyVector;
}

/** What `new BundleSolver` takes. */
export interface BundleProblem extends Variables {
  /** The length of `start` by default. */
  dimension?: number;
  constraints?: LinearConstraints;
}

/** Options of `BundleSolver.solve`. Limits count from the start of each solve. */
export interface BundleOptions {
  /** For the decrease that is left, over the smaller of 1 + |value| and how much f varies near the centre; 1e-6 by default. */
  tolerance?: number;
  /**
   * For `residual`. It is √tolerance / 2 by default if an oracle gives primals, and else infinite.
   */
  residualTolerance?: number;
  /** 100,000 by default. One call evaluates all the functions. */
  maxOracleCalls?: number;
  /** In seconds. It is checked before each call. */
  timeLimit?: number;
  /** Bounds the objective, not the variables: for those, give the solver `lower`. It stops once the value is this low or lower. */
  lowerBound?: number;
  /** The first weight of the proximal term. */
  weight?: number;
  /** The shape of the proximal term, learnt from the subgradients. `'identity'`, the default, only rescales variables whose subgradient entries differ 300-fold. */
  metric?: 'identity' | 'diagonal' | 'low-rank';
  /** The most general oracles with a model of their own. The others share one. */
  maxOwnModels?: number;
  /** Called after each step. Returning `false` stops the solver. */
  onStep?: (progress: BundleProgress) => unknown;
}

/** How a solve ended. `'stopped'` is by the callback. */
export type BundleStatus = Exclude<SolverStatus, 'iteration-limit'>;

/** The state of a solve. */
export interface BundleState {
  /** At the centre, with the linear cost and the penalties. */
  value: number;
  /** The centre: the point of the last descent step. */
  point: Float64Array;
  oracleCalls: number;
  descentSteps: number;
  predictedDecrease: number;
  /**
   * The largest entry of the aggregate subgradient. In a Lagrangian dual, the primal's
   * infeasibility.
   */
  residual: number;
  weight: number;
  seconds: number;
}

/** What `onStep` gets. */
export interface BundleProgress extends BundleState {
  isDescent: boolean;
  candidateValue: number;
}

/** What `BundleSolver.solve` returns. */
export interface BundleResult extends BundleState {
  status: BundleStatus;
  /** The cause, if the problem is infeasible, unbounded or not convex. */
  message?: string;
  subproblemSeconds: number;
}

/** The work on one function, over all solves. */
export interface FunctionStatistics {
  calls: number;
  oracleSeconds: number;
  modelSeconds: number;
  /** The columns that its model last gave the subproblem. */
  modelSize: number;
  /** How many steps it spent in the shared model. */
  sharedSteps: number;
}
