import { type Kind, verify, verifyAtMost, verifyNear } from '../harness/family.js';
import {
  dot,
  list,
  maxAbs,
  norm,
  sum,
  type Triplets,
  transpose,
  type Vector,
} from '../harness/plain.js';

const square = (x: Vector, y: Vector) => sum(x.length, (j) => (x[j] - y[j]) ** 2);
const meanOf = (rows: number[][]) =>
  rows[0].map(
    (_, j) => rows[0][j] + sum(rows.length, (i) => rows[i][j] - rows[0][j]) / rows.length,
  );

export interface ClusterProblem {
  rows: number[][];
  k: number;
  isSingle: boolean;
  /** The groups that made the data, if the result must be as good as they are. */
  planted?: number[];
}

/** Right if each row has its nearest centre, and each centre is the mean of its rows. */
export const clusters: Kind<
  ClusterProblem,
  { centers: number[][]; labels: Vector; inertia: number }
> = {
  name: 'k_means',
  since: '0.3.0',
  solve({ Matrix, kMeans }, { rows, k, isSingle }) {
    const entries = (isSingle ? Float32Array : Float64Array).from(rows.flat());
    const { centers, labels, inertia } = kMeans(
      new Matrix(rows.length, rows[0].length, entries),
      k,
    );
    return { centers: centers.toArray(), labels, inertia };
  },
  check({ rows, k, isSingle, planted }, { centers, labels, inertia }) {
    const members = (groups: Vector, c: number) => rows.filter((_, i) => groups[i] === c);
    const total = sum(rows.length, (i) => square(rows[i], centers[labels[i]]));
    const rounding = (isSingle ? 1e-6 : 1e-14) * maxAbs(centers.flat());
    const allowed = 1e-3 * Math.sqrt(total / rows.length) + rounding;
    verifyNear('the inertia', inertia, total, 1e-4 * total + rows.length * rounding ** 2);
    for (const [i, row] of rows.entries()) {
      const distances = centers.map((center) => Math.sqrt(square(row, center)));
      verifyAtMost('the detour of a row', distances[labels[i]] - Math.min(...distances), allowed);
    }
    for (const [c, center] of centers.entries()) {
      verify(members(labels, c).length > 0, `cluster ${c} is empty`);
      verifyAtMost(
        'the gap from a centre to its mean',
        Math.sqrt(square(center, meanOf(members(labels, c)))),
        allowed,
      );
    }
    if (planted === undefined) return;
    const means = list(k, (c) => meanOf(members(planted, c)));
    verifyAtMost(
      'the inertia',
      total,
      1.001 * sum(rows.length, (i) => square(rows[i], means[planted[i]])),
    );
  },
  refusal: ({ rows, k }) => (new Set(rows.map(String)).size < k ? 'ERR_INVALID_VALUE' : undefined),
};

/** Eight digits of each value, unless the rounding errors of the largest are more. */
const allowedError = (values: number[], k: number) => 1e-8 * values[k] + 1e-12 * values[0];

function verifyOrthonormal(vectors: number[][]): void {
  const errors = vectors.flatMap((x, i) => vectors.map((y, j) => dot(x, y) - Number(i === j)));
  verifyAtMost('the loss of orthogonality', maxAbs(errors), 1e-10);
}

/** `values` are the largest singular values. As many are asked for. */
export const largestTriplets: Kind<
  { a: Triplets; isSparse: boolean; values: number[] },
  { u: number[][]; values: Vector; v: number[][] }
> = {
  name: 'largest_triplets',
  since: '0.3.0',
  solve(library, { a, isSparse, values: { length } }) {
    const matrix = isSparse ? a.toSparse(library) : library.Matrix.from(a.toArray());
    const { u, values, v } = matrix.svd({ largest: length });
    return { u: u.toArray(), values, v: v.toArray() };
  },
  check({ a, values: expected }, answer) {
    const [u, v] = [transpose(answer.u), transpose(answer.v)];
    for (const [k, value] of expected.entries()) {
      verifyNear(`singular value ${k}`, answer.values[k], value, allowedError(expected, k));
      const left = a.times(v[k]).product.map((entry, i) => entry - value * u[k][i]);
      const right = a.times(u[k], true).product.map((entry, j) => entry - value * v[k][j]);
      verifyAtMost('a residual', Math.max(norm(left), norm(right)), allowedError(expected, k));
    }
    verifyOrthonormal(u);
    verifyOrthonormal(v);
  },
};

/** `values` are the largest singular values of the centred rows. */
export const leadingComponents: Kind<
  { rows: number[][]; values: number[] },
  { components: number[][]; variances: Vector }
> = {
  name: 'leading_components',
  since: '0.2.0',
  solve({ pca }, { rows, values }) {
    const { components, explainedVariance } = pca(rows, { components: values.length });
    return { components: components.toArray(), variances: explainedVariance };
  },
  check({ rows, values }, { components, variances }) {
    const mean = meanOf(rows);
    const centered = rows.map((row) => row.map((entry, j) => entry - mean[j]));
    for (const [k, value] of values.entries()) {
      const allowed = allowedError(values, k);
      verifyNear(`value ${k}`, Math.sqrt(variances[k] * (rows.length - 1)), value, allowed);
      verifyNear(
        `the spread along component ${k}`,
        norm(centered.map((row) => dot(row, components[k]))),
        value,
        allowed,
      );
    }
    verifyOrthonormal(components);
  },
};
