// Lagrangian duals, negated so that they are minimised.
import { BundleSolver, SparseMatrix, vec } from 'corvec';
import { numbersIn, range } from './classic.js';

export const BOUNDS: Record<string, number> = {
  scp41: 429,
  scp51: 251.225,
  scpa1: 246.836842105,
  scpd1: 55.308831558,
  scpnrg1: 159.886240781,
  d10200: 12418.362103,
  e10200: 23293.856149,
  d201600: 97821.350009,
};

/** Each dual comes with the largest violation of a relaxed row by the recovered primal. */
export function coveringDual(A: SparseMatrix, costs: Float64Array) {
  const solver = new BundleSolver({ dimension: A.rows, lower: 0 });
  const { pointers, indices } = A.toCSC();
  const f = solver.add((y) => {
    const reduced = vec.sub(costs, A.matmul(y, { transposeA: true }));
    const [primal, subgradient] = [new Float64Array(A.cols), new Float64Array(A.rows).fill(-1)];
    for (let j = 0; j < A.cols; j++) {
      if (reduced[j] >= 0) continue;
      primal[j] = 1;
      for (let k = pointers[j]; k < pointers[j + 1]; k++) subgradient[indices[k]]++;
    }
    return { value: -vec.sum(y) - vec.dot(reduced, primal), subgradient, primal };
  });
  return { solver, violation: () => 1 - vec.min(A.matmul(f.primal() as Float64Array)) };
}

function covering(name: string) {
  const [m, n, ...rest] = numbersIn(`scp/${name}.txt`);
  const [i, j]: number[][] = [[], []];
  for (let row = 0, at = n; row < m; row++, at += rest[at] + 1) {
    for (const column of rest.slice(at + 1, at + 1 + rest[at]))
      [i[i.length], j[j.length]] = [row, column - 1];
  }
  return coveringDual(
    SparseMatrix.fromTriplets(
      m,
      n,
      i,
      j,
      i.map(() => 1),
    ),
    Float64Array.from(rest.slice(0, n)),
  );
}

function assignment(name: string) {
  const [m, n, ...rest] = numbersIn(`gap/${name}.txt`);
  const [costs, weights, capacities] = [
    rest.slice(0, m * n),
    rest.slice(m * n, 2 * m * n),
    rest.slice(2 * m * n),
  ];
  const excess = (x: Float64Array) =>
    range(
      m,
      (i) =>
        vec.dot(x.subarray(i * n, (i + 1) * n), weights.slice(i * n, (i + 1) * n)) - capacities[i],
    );
  const solver = new BundleSolver({ dimension: m, lower: 0 });
  const f = solver.add((y) => {
    const primal = new Float64Array(m * n);
    let cost = 0;
    for (let j = 0; j < n; j++) {
      const best =
        vec.argmin(y.map((price, i) => costs[i * n + j] + price * weights[i * n + j])) * n + j;
      primal[best] = 1;
      cost += costs[best];
    }
    const subgradient = vec.neg(excess(primal));
    return { value: vec.dot(subgradient, y) - cost, subgradient, primal };
  });
  return { solver, violation: () => vec.max(excess(f.primal() as Float64Array)) };
}

export const dual = (name: string) => (name.startsWith('scp') ? covering(name) : assignment(name));
