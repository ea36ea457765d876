// With the trace of X fixed at a, the dual is to minimise a·λmax(F₀ − Σ yᵢFᵢ) + cᵀy.

import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { conjugateGradient } from '../../sparse/conjugate-gradient.js';
import { SparseMatrix } from '../../sparse/sparse.js';
import * as vec from '../../vector/functions.js';
import { BundleSolver } from '../bundle/solver.js';
import type { BundleProgress, BundleStatus } from '../bundle/types.js';
import { maxEigenvalue } from '../oracles/functions.js';
import type { PrimalMatrix } from '../oracles/primal-matrix.js';
import {
  type CheckedSDP,
  type Outcome,
  type SDPOptions,
  type SDPResult,
  svecRows,
  UNMEASURED,
} from './problem.js';

/**
 * The combination of the constraints that is the identity, and so fixes the trace, if there is one.
 */
export function identityWeights(problem: CheckedSDP): Float64Array | undefined {
  const { F, order } = problem;
  const places = new Map<number, number>();
  const placeOf = (i: number, j: number) => {
    const key = i * order + j;
    return places.get(key) ?? (places.set(key, places.size).get(key) as number);
  };
  const all = svecRows(problem, [...F, SparseMatrix.identity(order)], placeOf, () => places.size);
  const identity = all.row(F.length);
  const given = all.deleteRows([0, F.length]);
  const scales = given
    .squaredNorms({ by: 'row' })
    .map((squared) => (squared > 0 ? squared ** -0.5 : 0));
  const rows = given.scaleRows(scales);
  const normal = (y: Float64Array) =>
    vec.axpy(1e-14, y, rows.matmul(rows.matmul(y, { transposeA: true })));
  const { x } = conjugateGradient({ size: rows.rows, apply: normal }, rows.matmul(identity), {
    tolerance: 1e-13,
    maxIterations: 2000,
  });
  return vec.max(vec.abs(vec.sub(rows.matmul(x, { transposeA: true }), identity))) <= 1e-9
    ? vec.mul(x, scales)
    : undefined;
}

function scaled({ factor, diagonal, dense }: PrimalMatrix, trace: number): PrimalMatrix {
  return {
    factor: factor.scale(Math.sqrt(trace)),
    diagonal: vec.mul(diagonal, trace),
    ...(dense && { dense: dense.scale(trace) }),
  };
}

const STATUSES: Partial<Record<BundleStatus, SDPResult['status']>> = {
  'call-limit': 'iteration-limit',
  'bound-reached': 'infeasible',
  unbounded: 'infeasible',
  'not-convex': 'numerical-trouble',
};

export function* spectralSteps(
  problem: CheckedSDP,
  weights: Float64Array | undefined,
  options: SDPOptions & AsyncOptions,
): Steps<Outcome> {
  const {
    c,
    F: [objective, ...constraints],
  } = problem;
  const { trace: bound = Infinity, tolerance, maxIterations, timeLimit, onStep, signal } = options;
  const trace = weights ? vec.dot(weights, c) : bound;
  const rounding = weights ? 1e-9 * vec.norm(weights) * vec.norm(c) : 0;
  const infeasible = {
    status: 'infeasible',
    objective: -Infinity,
    dualObjective: -Infinity,
    ...UNMEASURED,
    y: c.map(() => NaN),
    iterations: 0,
  } as const;
  if (trace < -rounding || trace > bound + rounding) return infeasible;

  // The proximal term weighs all variables alike, so the constraints get one size.
  const sizes = Float64Array.from(constraints, (matrix) => matrix.norm() || 1);
  const linearCost = vec.div(c, sizes);
  const solver = new BundleSolver({ dimension: c.length, linearCost });
  const oracle = maxEigenvalue(
    objective,
    constraints.map((matrix, k) => matrix.div(-sizes[k])),
  );
  const f = solver.add(oracle, {
    factor: Math.max(trace, 0),
    task: weights ? 'objective' : 'penalty',
  });
  // No feasible X has a value below this.
  const lowerBound = -2 * Math.max(trace, 0) * objective.norm() - 1;
  const watch =
    onStep &&
    (({ oracleCalls, value }: BundleProgress) =>
      onStep({ iterations: oracleCalls, objective: value }));
  const result = yield* solver.steps({
    tolerance,
    maxOracleCalls: maxIterations,
    timeLimit,
    lowerBound,
    onStep: watch,
    signal,
  });
  const status = STATUSES[result.status] ?? (result.status as SDPResult['status']);
  if (status === 'infeasible') return { ...infeasible, iterations: result.oracleCalls };
  const y = vec.div(result.point, sizes);
  const X = f.primal();
  return {
    status,
    objective: result.value,
    dualObjective: result.value,
    gap: result.predictedDecrease / (Math.abs(result.value) || 1),
    primalResidual: result.residual / (vec.max(vec.abs(linearCost)) || 1),
    dualResidual: 0,
    y: weights ? vec.axpy(f.value ?? 0, weights, y) : y,
    X: X && scaled(X, f.multiplier),
    iterations: result.oracleCalls,
  };
}
