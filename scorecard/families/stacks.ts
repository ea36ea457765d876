import type { Draw } from '../harness/draw.js';
import { family } from '../harness/family.js';
import { dot, list, table, times } from '../harness/plain.js';
import { type StackedSystem, stackCholesky, stackSolve, stackSpectra } from '../kinds/stacks.js';

/** The last is too large for SIMD across members. */
const ORDERS = [2, 3, 4, 6, 9, 16, 24, 33];
const COUNT = 12;

const gaussian = (draw: Draw, m: number, n: number) => table(m, n, () => draw.normal());
const gram = (x: number[][], y: number[][]) => table(x.length, y.length, (i, j) => dot(x[i], y[j]));

/** Whole numbers, so that the rank is exact. */
const whole = (draw: Draw, m: number, n: number) => table(m, n, () => draw.integer(-9, 9));

/** Powers of two, which round nothing. */
const units = (draw: Draw, n: number, bits: number) =>
  list(n, () => 2 ** draw.integer(-bits, bits));

const inUnits = (a: number[][], rows: number[], cols: number[]) =>
  a.map((row, i) => row.map((x, j) => x * rows[i] * cols[j]));

function system(draw: Draw, plain: number[][], bits: number, fails = false): StackedSystem {
  const cols = units(draw, plain.length, bits);
  const a = inUnits(plain, units(draw, plain.length, bits), cols);
  const sizes = cols.map((unit) => 1 / unit);
  return {
    a,
    b: times(
      a,
      sizes.map((size) => size * draw.normal()),
    ),
    sizes,
    fails,
  };
}

const stackOf = <Member>(draw: Draw, member: (n: number) => Member) => {
  const n = draw.cycle(ORDERS);
  return { members: list(COUNT, () => member(n)) };
};

/** Dense, of low rank, graded, or sparse with repeated values; at any scale. */
function awkward(draw: Draw, m: number, n: number, isSymmetric: boolean): number[][] {
  const rank = draw.integer(1, Math.min(m, n));
  const [left, ratio] = [whole(draw, m, rank), draw.magnitude(1e-3, 1e3)];
  const a = draw.pick([
    () => gaussian(draw, m, n),
    () => gram(left, isSymmetric ? left : whole(draw, n, rank)),
    () => table(m, n, (i, j) => draw.normal() * ratio ** ((i + j) / 2)),
    () => table(m, n, () => (draw.chance(2 / n) ? draw.pick([-1, 1]) : 0)),
  ])();
  const scale = draw.pick([1, 1, 1e-180, 1e180]);
  return table(m, n, (i, j) => scale * (isSymmetric && j > i ? a[j][i] : a[i][j]));
}

export default [
  family('stacks of systems in mixed units', stackSolve, 48, (draw) =>
    stackOf(draw, (n) => {
      const reach = draw.pick([1, 2, n]);
      const entry = (i: number, j: number) => (Math.abs(i - j) <= reach ? draw.uniform(-1, 1) : 0);
      const plain = table(n, n, (i, j) => (i === j ? 2 * reach + 1 : entry(i, j)));
      return system(draw, plain, draw.pick([0, 10, 20, 400]));
    }),
  ),
  family('stacks with singular members', stackSolve, 48, (draw) =>
    stackOf(draw, (n) => {
      const isSingular = draw.chance(0.3);
      const plain = isSingular
        ? gram(whole(draw, n, n - 1), whole(draw, n, n - 1))
        : gaussian(draw, n, n);
      return system(draw, plain, draw.pick([0, 20]), isSingular);
    }),
  ),
  family('stacks of covariances, some indefinite', stackCholesky, 32, (draw) =>
    stackOf(draw, (n) => {
      const [data, fails] = [gaussian(draw, n, draw.chance(0.3) ? n - 1 : n + 2), draw.chance(0.5)];
      const [a, scales] = [gram(data, data), units(draw, n, draw.pick([0, 200]))];
      const isDeficient = data[0].length < n;
      for (let i = 0; i < n && isDeficient; i++) a[i][i] += fails ? -1e-9 : 1e-9;
      return { a: inUnits(a, scales, scales), fails: isDeficient && fails };
    }),
  ),
  family('stacks of awkward symmetric matrices', stackSpectra, 48, (draw) => ({
    ...stackOf(draw, (n) => ({ a: awkward(draw, n, n, true) })),
    isSymmetric: true,
  })),
  family('stacks of awkward rectangular matrices', stackSpectra, 48, (draw) => {
    const [extra, isWide] = [draw.pick([0, 0, 1, 9]), draw.chance(0.5)];
    const member = (n: number) =>
      awkward(draw, isWide ? n : n + extra, isWide ? n + extra : n, false);
    return { ...stackOf(draw, (n) => ({ a: member(n) })), isSymmetric: false };
  }),
];
