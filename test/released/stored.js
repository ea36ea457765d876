// One small object for each format that corvec defines.
import { readFileSync } from 'node:fs';
import {
  CubicSpline,
  fit,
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

/** A saved fit is checked by what it predicts, rounded so that any platform agrees. */
const asFit = (make, points, predictions) => ({
  since: '0.3.0',
  value: Matrix.from([predictions]),
  format: () => JSON.stringify(io.snapshot(make())),
  read: (path) =>
    Matrix.from([
      io
        .restore(readFileSync(path, 'utf8'))
        .predict(points)
        .map((y) => Number(y.toFixed(6))),
    ]),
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
  'polynomial.json': asFit(() => fit.polynomial([1, 2, 3, 4], [2, 5, 10, 17], 2), [10], [101]),
  'logistic.json': asFit(() => fit.logistic(['a', 'b'], [0.25, 0.5]), ['b', 'a'], [0.5, 0.25]),
  'curve.json': asFit(() => fit.curve('a * x', [1, 2], [3, 6], { start: { a: 1 } }), [10], [30]),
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
