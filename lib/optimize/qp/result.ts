import { zeros } from '../../runtime/arrays.js';
import * as vec from '../../vector/functions.js';
import type { SolverStatus } from '../control.js';
import type { Point } from './native.js';
import { affineSizes } from './native-form.js';
import type { Checked } from './problem.js';

/** In the order of `Status` in native/optimize/qp/settings.h, whose first means that it can go on. */
export const STATUSES: readonly QPStatus[] = [
  'stopped',
  'optimal',
  'infeasible',
  'unbounded',
  'bound-reached',
  'iteration-limit',
  'time-limit',
  'numerical-trouble',
];

/** How a solve ended. `'stopped'` is by the callback. */
export type QPStatus = Exclude<SolverStatus, 'not-convex' | 'call-limit'>;

/** The state after an iteration. Residuals and gap are relative, in the problem's own units. */
export interface QPProgress {
  iterations: number;
  objective: number;
  dualObjective: number;
  primalResidual: number;
  dualResidual: number;
  gap: number;
  /** No feasible point has a better objective than this. It is infinite until that is proved. */
  bound: number;
  /** The nodes of the branch-and-bound search; 0 without integer variables. */
  nodes: number;
}

/** The intervals in which each number can move, on its own, while the vertex's basis stays optimal. */
export interface QPRanges {
  /** For each entry of c. Within it, x stays the same. */
  cost: { lower: Float64Array; upper: Float64Array };
  /** For each row's active limit, or else its nearer one. Within it, `rowDuals` stays the same. */
  rowLimit: { lower: Float64Array; upper: Float64Array };
}

/**
 * Proof that there is no optimum. An unbounded problem has a `ray`: a direction of unlimited descent.
 * An infeasible one has non-negative multipliers that combine its constraints into 0 ≤ −1.
 */
export type QPCertificate =
  | { ray: Float64Array }
  | (Record<'rowLower' | 'rowUpper' | 'lower' | 'upper' | 'cones', Float64Array> & {
      affine: Float64Array[];
    });

/**
 * At an optimum, Q·x + c + Aᵀ·rowDuals + boundDuals − coneDuals − Σ Aₖᵀ·affineDuals[k] = 0, with Q
 * and c negated for a maximum: a multiplier is positive at an upper limit and negative at a lower
 * one. After a limit or trouble it is the best point found.
 */
export interface QPResult extends QPProgress {
  status: QPStatus;
  /** NaN if the problem is infeasible or unbounded, or if a search has found no whole point. */
  x: Float64Array;
  /** A·x. */
  rowValues: Float64Array;
  /** NaN with integer variables, as are `boundDuals`. */
  rowDuals: Float64Array;
  boundDuals: Float64Array;
  /** As long as x, and zero outside the slices. */
  coneDuals: Float64Array;
  /** One for each cone on an affine expression, in their order. */
  affineDuals: Float64Array[];
  /** Missing if it is only the integer variables that make the problem infeasible. */
  certificate?: QPCertificate;
  /** For an optimum with `vertex: true`. */
  ranges?: QPRanges;
  factorizations: number;
  /** How the KKT system was factored. */
  storage: 'dense' | 'sparse';
  seconds: number;
}

/** The engine's point in the terms of the problem. */
export function solutionOf(problem: Checked, status: QPStatus, point: Point) {
  const [all, lower, upper, duals] = point;
  const n = problem.c.length;
  const ofRows = (values: Float64Array) => values.slice(all.length, all.length + problem.A.rows);
  let end = n;
  const affine = affineSizes(problem).map((size) => {
    end += size;
    return duals.slice(end - size, end);
  });
  const [x, cones] = end === n ? [all, duals] : [all.slice(0, n), duals.slice(0, n)];
  const net = vec.sub(upper, lower);
  const hasPoint = status !== 'infeasible' && status !== 'unbounded';
  const solution = {
    x,
    rowValues: hasPoint ? problem.A.matmul(x) : zeros('float64', problem.A.rows).fill(NaN),
    rowDuals: ofRows(net),
    boundDuals: net.slice(0, n),
    coneDuals: cones,
    affineDuals: affine,
  };
  if (hasPoint) return solution;
  const objective =
    (status === 'infeasible') !== (problem.maximize ?? false) ? Infinity : -Infinity;
  const certificate: QPCertificate =
    status === 'unbounded'
      ? { ray: vec.div(x, vec.norm(x)) }
      : {
          rowLower: ofRows(lower),
          rowUpper: ofRows(upper),
          lower: lower.slice(0, n),
          upper: upper.slice(0, n),
          cones,
          affine,
        };
  return {
    ...solution,
    x: x.map(() => NaN),
    objective,
    dualObjective: objective,
    bound: objective,
    certificate,
  };
}
