// Convex functions whose minima the QP solver, or a formula, gives independently.
import { Matrix, solveQP, vec } from 'corvec';
import { uniform } from './data.js';
import { randomRows } from './matrices.js';

/** max over k of aₖᵀy + bₖ, with the unit vector of k as its primal. */
export function polyhedral(pieces, n, seed) {
  const [rows, b] = [randomRows(pieces, n, seed), uniform(pieces, seed + 1, -1, 1)];
  const oracle = (y) => {
    const values = vec.add(Matrix.from(rows).matmul(y), b);
    const k = vec.argmax(values);
    return {
      value: values[k],
      subgradient: rows[k],
      primal: values.map((_, i) => Number(i === k)),
    };
  };
  return { rows, b, oracle };
}

/** The least of costᵀy + Σ factor·f(y) over polyhedral functions, as a linear program. */
export function linearOptimum(
  functions,
  { dimension: n, lower = -Infinity, upper = Infinity, linearCost, constraints },
) {
  const zeros = functions.map(() => 0);
  const extra = constraints?.A ?? [];
  const all = (limit, rest) => [
    ...(typeof limit === 'number' ? Array(n).fill(limit) : limit),
    ...rest,
  ];
  const result = solveQP(
    {
      c: [...(linearCost ?? Array(n).fill(0)), ...functions.map(({ factor = 1 }) => factor)],
      A: [
        ...extra.map((row) => [...row, ...zeros]),
        ...functions.flatMap(({ rows }, i) => rows.map((row) => [...row, ...zeros.with(i, -1)])),
      ],
      rowLower: [
        ...extra.map((_, k) => constraints.rowLower?.[k] ?? null),
        ...functions.flatMap(({ rows }) => rows.map(() => null)),
      ],
      rowUpper: [
        ...extra.map((_, k) => constraints.rowUpper?.[k] ?? null),
        ...functions.flatMap(({ b }) => [...vec.neg(b)]),
      ],
      lower: all(
        lower,
        functions.map(({ task }) => (task === 'penalty' ? 0 : null)),
      ),
      upper: all(
        upper,
        functions.map(() => null),
      ),
    },
    { tolerance: 1e-10 },
  );
  return result.objective;
}

export const absolute = (y) => ({ value: vec.sum(vec.abs(y)), subgradient: y.map(Math.sign) });
export const squares = (y) => ({ value: vec.normSquared(y), subgradient: vec.mul(y, 2) });

/** Within the accuracy that a tolerance of 1e-6 should give. */
export const slackOf = (optimum) => 3e-6 * (1 + Math.abs(optimum));
