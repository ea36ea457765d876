// Narrow bands that corvec gets as sparse matrices, and LAPACK in its band storage.
import { SparseMatrix } from 'corvec';
import { uniform } from '../../harness/data.js';
import type { Suite } from '../../harness/suite.js';
import { CSR, inputsOf } from './solves.js';

const ORDER = 100_000;

function band(half: number, entry: (i: number, j: number) => number): SparseMatrix {
  const [rows, cols, values]: number[][] = [[], [], []];
  for (let i = 0; i < ORDER; i++) {
    for (let j = Math.max(0, i - half); j <= Math.min(ORDER - 1, i + half); j++) {
      rows.push(i);
      cols.push(j);
      values.push(entry(i, j));
    }
  }
  return SparseMatrix.fromTriplets(ORDER, ORDER, rows, cols, values);
}

export async function bands(suite: Suite): Promise<void> {
  const noise = uniform(17 * ORDER, 4, -1, 1);
  const dominant = (half: number) => (i: number, j: number) =>
    i === j ? 2 * half + 1 : noise[16 * i + j + 8];
  const secondDifference = (diagonal: number) => (i: number, j: number) =>
    i === j ? diagonal : -1;
  for (const [name, half, entry, isDefinite] of [
    ['tridiagonal', 1, dominant(1), false],
    ['implicit heat step', 1, secondDifference(2.5), true],
    ["Poisson's equation on a line", 1, secondDifference(2), true],
    ['5 diagonals', 2, dominant(2), false],
    ['17 diagonals', 8, dominant(8), false],
  ] as const) {
    await suite.compare(`band solve, ${name}`, () => {
      const p = band(half, entry);
      const inputs = inputsOf(p);
      const setup = `${CSR}
from scipy import linalg
stored = np.array([np.pad(p.diagonal(k), (max(k, 0), max(-k, 0))) for k in range(${half}, ${-half - 1}, -1)])`;
      const python = isDefinite
        ? `linalg.solveh_banded(stored[:${half + 1}], x, check_finite=False)`
        : `linalg.solve_banded((${half}, ${half}), stored, x, check_finite=False)`;
      return {
        inputs,
        run: () => p.solve(inputs.x),
        tolerance: 1e-6,
        peers: { LAPACK: { python, setup, target: 0.33 } },
      };
    });
  }
}
