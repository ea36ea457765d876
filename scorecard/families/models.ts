import type { Draw } from '../harness/draw.js';
import { family } from '../harness/family.js';
import { list, orthonormal, sum, Triplets, table } from '../harness/plain.js';
import { clusters, largestTriplets, leadingComponents } from '../kinds/models.js';

const SPECTRA: ((k: number) => number)[] = [
  (k) => 1 / (k + 1),
  (k) => 1 - 1e-4 * k,
  (k) => 1 / (1 + Math.floor(k / 3)),
  (k) => Math.max(3 - k, 0),
  (k) => 20 ** -k,
  (k) => (k === 0 ? 1e6 : 1 - 1e-3 * k),
];

/** A matrix whose columns add up to 0, with one of those spectra, and its leading singular values. */
function withSpectrum(draw: Draw) {
  const [valueAt, unit] = [draw.cycle(SPECTRA), draw.magnitude(1e-6, 1e6)];
  const [m, n] = [draw.integer(20, 110), draw.integer(20, 110)];
  const values = list(Math.min(m - 1, n), (k) => unit * valueAt(k));
  const u = orthonormal([list(m, () => 1), ...values.map(() => draw.normals(m))]).slice(1);
  const v = orthonormal(values.map(() => draw.normals(n)));
  const rows = table(m, n, (i, j) => sum(values.length, (k) => u[k][i] * values[k] * v[k][j]));
  return { rows, values: values.slice(0, draw.integer(1, 8)) };
}

const typed = (rows: number[][], isSingle: boolean) => ({
  rows: isSingle ? rows.map((row) => row.map(Math.fround)) : rows,
  isSingle,
});

export default [
  family('separate clusters of unequal sizes', clusters, 40, (draw) => {
    const [k, d, isSingle] = [draw.integer(2, 12), draw.cycle([1, 2, 3, 10, 40]), draw.chance(0.3)];
    const [unit, offset] = [draw.magnitude(1e-6, 1e6), draw.magnitude(1, isSingle ? 1e3 : 1e9)];
    const centers = table(k, d, (c, j) => 40 * (j === 0 ? c : draw.normal()));
    const planted = centers.flatMap((_, c) => list(Math.round(draw.magnitude(3, 150)), () => c));
    const rows = planted.map((c) => centers[c].map((x) => unit * (offset + x + draw.normal())));
    return { ...typed(rows, isSingle), k, planted };
  }),
  family('clusters of noise with a few outliers', clusters, 30, (draw) => {
    const [n, d] = [draw.integer(50, 500), draw.cycle([1, 2, 5, 20])];
    const rows = table(n, d, (i) => draw.normal() * (i < 2 ? draw.magnitude(1, 1e5) : 1));
    return { ...typed(rows, draw.chance(0.3)), k: draw.integer(3, 15) };
  }),
  family('clusters of ratings, with ties and repeats', clusters, 30, (draw) => {
    const rows = table(draw.integer(20, 300), draw.cycle([1, 2, 3]), () => draw.integer(1, 5));
    return { ...typed(rows, draw.chance(0.3)), k: draw.integer(2, 9) };
  }),
  family('largest triplets of hard spectra', largestTriplets, 48, (draw) => {
    const { rows, values } = withSpectrum(draw);
    return { a: Triplets.from(rows), isSparse: draw.chance(0.5), values };
  }),
  family('largest triplets of a grid’s differences', largestTriplets, 12, (draw) => {
    const [width, height] = draw.cycle([
      [12, 12],
      [30, 30],
      [40, 9],
      [1500, 1],
    ]);
    const a = new Triplets(0, width * height);
    for (let k = 0; k < a.cols; k++) {
      if (k % width > 0)
        a.addRow([
          [k, 1],
          [k - 1, -1],
        ]);
      if (k >= width)
        a.addRow([
          [k, 1],
          [k - width, -1],
        ]);
    }
    const path = (k: number, n: number) => 2 * Math.sin((Math.PI * k) / (2 * n));
    const all = table(width, height, (i, j) => Math.hypot(path(i, width), path(j, height))).flat();
    return { a, isSparse: true, values: all.sort((x, y) => y - x).slice(0, draw.integer(1, 8)) };
  }),
  family('leading components of hard spectra', leadingComponents, 36, (draw) => {
    const { rows, values } = withSpectrum(draw);
    const mean = rows[0].map(() => values[0] * draw.normal());
    return { rows: rows.map((row) => row.map((entry, j) => entry + mean[j])), values };
  }),
];
