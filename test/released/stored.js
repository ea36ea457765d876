// One small object for each format that corvec defines.
import { readFileSync } from 'node:fs';
import {
  CubicSpline,
  io,
  Matrix,
  MultivariateNormal,
  QPSolver,
  Random,
  SparseMatrix,
  SymmetricMatrix,
} from 'corvec';

const matrix = Matrix.from([
  [1 / 3, -0],
  [1e-320, Infinity],
]);
const symmetric = SymmetricMatrix.from([
  [2, 0.1],
  [0.1, 3],
]);
const sparse = SparseMatrix.fromTriplets(3, 1e9, [0, 2], [5, 999_999_999], [0.1, -2]);
const normal = new MultivariateNormal([1, -1], symmetric);
const shape = { rows: 2, cols: 2, lengthPrefix: 64 };

const asJson = (value) => ({
  value,
  format: JSON.stringify,
  read: (path) => io.restore(readFileSync(path, 'utf8')),
});

export const STORED = {
  'matrix.json': asJson(matrix),
  'symmetric.json': asJson(symmetric),
  'sparse.json': asJson(sparse),
  'normal.json': asJson(normal),
  'spline.json': asJson(
    new CubicSpline([0, 1, 3], [1, 3, 2], { start: { slope: 1 }, extrapolate: true }),
  ),
  'random.json': asJson(new Random(7, { stream: 2, position: 5 })),
  'matrix.txt': { value: matrix, format: io.formatMatrix, read: io.readMatrix },
  'symmetric.txt': { value: symmetric, format: io.formatSymmetric, read: io.readSymmetric },
  'sparse.txt': { value: sparse, format: io.formatSparse, read: io.readSparse },
  'normal.txt': { value: normal, format: io.formatNormal, read: io.readNormal },
  'table.csv': {
    value: matrix,
    format: (value) => io.formatTable(value, { names: ['=a', 'b'] }),
    read: (path) => io.readTable(path, { columns: ['=a', 'b'] }).matrix,
  },
  'dated.csv': {
    since: '0.2.0',
    value: Matrix.from([[1.5, 7, 864e5]]),
    format: () =>
      io.formatTable({
        matrix: [[1.5]],
        names: ['v'],
        text: { code: ['007'] },
        dates: { day: [864e5] },
      }),
    read(path) {
      const { matrix, text, dates } = io.readTable(path, { text: ['code'], dates: ['day'] });
      return Matrix.from([[matrix.get(0, 0), text.code[0] === '007' ? 7 : NaN, dates.day[0]]]);
    },
  },
  'matrix.npz': {
    since: '0.2.0',
    value: matrix,
    format: (a) => io.formatNpz({ a }, { compressed: true }),
    read: (path) => io.readNpz(path).a,
  },
  'program.mps': {
    since: '0.2.0',
    value: SparseMatrix.from(symmetric),
    format: (Q) => io.formatMPS({ Q }),
    read: (path) => io.readMPS(path).problem.Q,
  },
  'cones.json': {
    since: '0.2.0',
    value: Matrix.from([[3]]),
    format: () =>
      JSON.stringify(
        new QPSolver({
          c: [1],
          maximize: true,
          cones: [{ type: 'soc', A: [[0], [1]], b: [3, 0] }],
        }),
      ),
    read: (path) =>
      Matrix.from([
        [Number(QPSolver.restore(readFileSync(path, 'utf8')).solve().objective.toFixed(6))],
      ]),
  },
  'matrix.bin': {
    value: matrix,
    format: (value) => io.formatBinary(value, { lengthPrefix: 64 }),
    read: (path) => io.recall(path, shape),
  },
};

/** All four are least at y = −2, with the values 3, 1, 0 and 0. */
export const savedOracles = (oracles) => [
  oracles.maxEigenvalue(
    [
      [4, 1],
      [1, 0],
    ],
    [
      [
        [1, 0],
        [0, -1],
      ],
    ],
  ),
  oracles.norm([[1], [0]], [2, 1]),
  oracles.box([-1], [1]),
  ([y]) => ({ value: y * y, subgradient: [2 * y], primal: [y] }),
];
