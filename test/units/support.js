import { Matrix, Random, SparseMatrix, SymmetricMatrix } from 'corvec';

export const range = (n) => Array.from({ length: n }, (_, k) => k);
export const table = (m, n, entry) => range(m).map((i) => range(n).map((j) => entry(i, j)));

/** Seeded sources of test data. */
export function source(seed) {
  const random = new Random(seed);
  const integer = (low, high) => low + Math.floor(random.uniform() * (high - low + 1));
  return {
    integer,
    real: () => 2 * random.uniform() - 1,
    /** Powers of two, which change units without rounding. */
    units: (n, most = 200) => range(n).map(() => 2 ** integer(-most, most)),
  };
}

export const scaled = (rows, down, across) =>
  rows.map((row, i) => row.map((x, j) => down[i] * x * across[j]));
export const times = (rows, x) =>
  rows.map((row) => row.reduce((sum, value, j) => sum + value * x[j], 0));
export const over = (x, units) => Array.from(x, (value, k) => value / units[k]);

/** Every way to solve a square system, by what it asks of the matrix. */
export const SOLVERS = {
  general: {
    'Matrix.solve': (a, b) => Matrix.from(a).solve(b),
    'Matrix.solve with several sides': (a, b) =>
      Matrix.from(a)
        .solve(b.map((x) => [0, x, -x]))
        .col(1),
    lu: (a, b) => Matrix.from(a).lu().solve(b),
    'SparseMatrix.solve': (a, b) => SparseMatrix.from(a).solve(b),
    'sparse lu': (a, b) => SparseMatrix.from(a).lu().solve(b),
  },
  symmetric: {
    'SymmetricMatrix.solve': (a, b) => SymmetricMatrix.from(a).solve(b),
    ldl: (a, b) => SymmetricMatrix.from(a).ldl().solve(b),
    aasen: (a, b) => SymmetricMatrix.from(a).aasen().solve(b),
    'sparse ldl': (a, b) => SparseMatrix.from(a).ldl().solve(b),
  },
  definite: {
    cholesky: (a, b) => SymmetricMatrix.from(a).cholesky().solve(b),
    'pivoted cholesky': (a, b) => SymmetricMatrix.from(a).cholesky({ pivot: true }).solve(b),
    'sparse cholesky': (a, b) => SparseMatrix.from(a).cholesky().solve(b),
  },
};

export function solversFor(kind) {
  const kinds = Object.keys(SOLVERS);
  return kinds.slice(0, kinds.indexOf(kind) + 1).flatMap((each) => Object.entries(SOLVERS[each]));
}

/** The result, or the error's code. */
export function attempt(work) {
  try {
    return work();
  } catch (error) {
    return error.code ?? error;
  }
}
