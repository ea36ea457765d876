import * as vec from '../../vector/functions.js';

/** In the order of `Status` in native/optimize/qp/interior_point.h, whose first means that it can go on. */
export const STATUSES = [
  'stopped',
  'optimal',
  'infeasible',
  'unbounded',
  'bound-reached',
  'iteration-limit',
  'time-limit',
  'numerical-trouble',
] as const;

/** How a solve ended. `'stopped'` is by the callback. */
export type QPStatus = (typeof STATUSES)[number];

/** The state after an iteration. Residuals and gap are relative, in the problem's own units. */
export interface QPProgress {
  iterations: number;
  objective: number;
  dualObjective: number;
  primalResidual: number;
  dualResidual: number;
  gap: number;
}

/**
 * Proof that there is no optimum. An unbounded problem has a `ray`: a direction of unlimited descent.
 * An infeasible one has non-negative multipliers that combine its constraints into 0 ≤ −1.
 */
export type QPCertificate =
  | { ray: Float64Array }
  | Record<'rowLower' | 'rowUpper' | 'lower' | 'upper' | 'cones', Float64Array>;

/**
 * At an optimum, Q·x + c + Aᵀ·rowDuals + boundDuals − coneDuals = 0: a multiplier is positive at an
 * upper limit and negative at a lower one. After a limit or trouble it is the best point found.
 */
export interface QPResult extends QPProgress {
  status: QPStatus;
  /** NaN if the problem is infeasible or unbounded. */
  x: Float64Array;
  rowDuals: Float64Array;
  boundDuals: Float64Array;
  /** As long as x, and zero outside the cones. */
  coneDuals: Float64Array;
  certificate?: QPCertificate;
  factorizations: number;
  /** How the KKT system was factored. */
  storage: 'dense' | 'sparse';
  seconds: number;
}

/** x, the multipliers of the lower and upper limits on (x, A·x), and those of the cones. */
export type Point = [
  x: Float64Array,
  lower: Float64Array,
  upper: Float64Array,
  cones: Float64Array,
];

export function solutionOf(status: QPStatus, [x, lower, upper, cones]: Point) {
  const n = x.length;
  const net = vec.sub(upper, lower);
  const solution = { x, rowDuals: net.slice(n), boundDuals: net.slice(0, n), coneDuals: cones };
  if (status !== 'infeasible' && status !== 'unbounded') return solution;
  const objective = status === 'infeasible' ? Infinity : -Infinity;
  const certificate: QPCertificate =
    status === 'unbounded'
      ? { ray: vec.div(x, vec.norm(x)) }
      : {
          rowLower: lower.slice(n),
          rowUpper: upper.slice(n),
          lower: lower.slice(0, n),
          upper: upper.slice(0, n),
          cones,
        };
  return { ...solution, x: x.map(() => NaN), objective, dualObjective: objective, certificate };
}
