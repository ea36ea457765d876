import type { AnyVector } from '../../runtime/arrays.js';
import type { Effort, IterationOptions, SolverStatus } from '../control.js';
import type { Limits } from '../limits.js';

type Evaluation = number | { value: number; gradient?: AnyVector };

/**
 * Gives the value, with the gradient if it is known. NaN or Infinity marks a point to stay away
 * from. Only `minimizeAsync` waits for a promise.
 */
export type SmoothFunction = (x: Float64Array) => Evaluation | PromiseLike<Evaluation>;

/** How `minimize` ended. `'optimal'` is a local minimum. */
export type MinimizeStatus = Exclude<SolverStatus, 'infeasible' | 'not-convex'>;

/** What `onStep` gets. */
export interface MinimizeProgress extends Effort {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** What `minimize` returns: the best point found, whatever the status. */
export interface MinimizeResult extends MinimizeProgress {
  status: MinimizeStatus;
  /** The cause of trouble. */
  message?: string;
}

/** Options of `minimize`. */
export interface MinimizeOptions extends IterationOptions<MinimizeProgress> {
  lower?: Limits;
  upper?: Limits;
  /** For each variable's distance from the minimum, over its size or the way it has come, whichever is less; 1e-8 by default. */
  tolerance?: number;
  /** 20,000 by default. */
  maxIterations?: number;
  /** Bounds the objective, not the variables: for those, use `lower`. The search stops once the value is this low or lower. */
  lowerBound?: number;
  /** How many steps the estimate of the Hessian remembers; 10 by default. */
  memory?: number;
}
