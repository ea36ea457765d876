// Lukšan and Vlček's nonsmooth test problems.
import { readFileSync } from 'node:fs';
import { dataPath } from '../../harness/data.js';

type Piece = [value: number, subgradient: number[]];
type Vector = Float64Array;

export interface Classic {
  oracle(x: Vector): { value: number; subgradient: number[] };
  start: number[];
  optimum: number;
}

export const range = <Item>(n: number, item: (i: number) => Item): Item[] =>
  Array.from({ length: n }, (_, i) => item(i));
export const numbersIn = (name: string): number[] =>
  readFileSync(dataPath(name), 'utf8').trim().split(/\s+/).map(Number);

const dot = (a: number[], x: ArrayLike<number>) =>
  a.reduce((sum, entry, i) => sum + entry * x[i], 0);
const unit = (n: number, at: number, size: number) => range(n, (i) => (i === at ? size : 0));
const plus = ([f, g]: Piece, factor: number, [h, k]: Piece): Piece => [
  f + factor * h,
  g.map((entry, i) => entry + factor * k[i]),
];
const linear = (a: number[], x: Vector, constant = 0): Piece => [dot(a, x) + constant, a];
const absolute = ([f, g]: Piece): Piece => (f < 0 ? [-f, g.map((entry) => -entry)] : [f, g]);
const highest = (pieces: Piece[]) =>
  pieces.reduce((best, piece) => (piece[0] > best[0] ? piece : best));

/** Σ qᵢxᵢ² + aᵀx + constant */
const quadratic = (q: number[], a: number[], constant: number, x: Vector): Piece => [
  q.reduce((sum, entry, i) => sum + (entry * x[i] + a[i]) * x[i], constant),
  q.map((entry, i) => 2 * entry * x[i] + a[i]),
];

function problem(start: number[], optimum: number, pieces: (x: Vector) => Piece[]): Classic {
  const oracle = (x: Vector) => {
    const [value, subgradient] = highest(pieces(x));
    return { value, subgradient };
  };
  return { start, optimum, oracle };
}

function charalambous(x: Vector): Piece[] {
  const e = 2 * Math.exp(x[1] - x[0]);
  return [quadratic([1, 1], [-4, -4], 8, x), [e, [-e, e]]];
}

const penalized = (base: Piece, factor: number, constraints: Piece[]) => [
  base,
  ...constraints.map((piece) => plus(base, factor, piece)),
];

const MAXQUAD = range(5, (index) => {
  const k = index + 1;
  const off = (i: number, j: number) =>
    i === j ? 0 : Math.exp(Math.min(i, j) / Math.max(i, j)) * Math.cos(i * j) * Math.sin(k);
  const rows = range(10, (i) => range(10, (j) => off(i + 1, j + 1)));
  for (const [i, row] of rows.entries())
    row[i] = row.reduce(
      (sum, entry) => sum + Math.abs(entry),
      ((i + 1) / 10) * Math.abs(Math.sin(k)),
    );
  return { rows, b: range(10, (i) => Math.exp((i + 1) / k) * Math.sin((i + 1) * k)) };
});
const HILBERT = range(50, (i) => range(50, (j) => 1 / (i + j + 1)));
const ALTERNATING = range(20, (i) => (i < 10 ? i + 1 : -i - 1));

/** Those that need no data file. */
export const FORMULAS: Record<string, Classic> = {
  CB2: problem([1, -0.1], 1.9522245, (x) => [
    [x[0] ** 2 + x[1] ** 4, [2 * x[0], 4 * x[1] ** 3]],
    ...charalambous(x),
  ]),
  CB3: problem([2, 2], 2, (x) => [
    [x[0] ** 4 + x[1] ** 2, [4 * x[0] ** 3, 2 * x[1]]],
    ...charalambous(x),
  ]),
  DEM: problem([1, 1], -3, (x) => [
    linear([5, 1], x),
    linear([-5, 1], x),
    quadratic([1, 1], [0, 4], 0, x),
  ]),
  QL: problem([-1, 5], 7.2, (x) =>
    penalized(quadratic([1, 1], [0, 0], 0, x), 10, [
      linear([-4, -1], x, 4),
      linear([-1, -2], x, 6),
    ]),
  ),
  LQ: problem([-0.5, -0.5], -Math.SQRT2, (x) =>
    penalized(linear([-1, -1], x), 1, [quadratic([1, 1], [0, 0], -1, x)]),
  ),
  Mifflin1: problem([0.8, 0.6], -1, (x) =>
    penalized(linear([-1, 0], x), 20, [quadratic([1, 1], [0, 0], -1, x)]),
  ),
  'Rosen-Suzuki': problem([0, 0, 0, 0], -44, (x) =>
    penalized(quadratic([1, 1, 2, 1], [-5, -5, -21, 7], 0, x), 10, [
      quadratic([1, 1, 1, 1], [1, -1, 1, -1], -8, x),
      quadratic([1, 2, 1, 2], [-1, 0, 0, -1], -10, x),
      quadratic([1, 1, 1, 0], [2, -1, 0, -1], -5, x),
    ]),
  ),
  MAXQUAD: problem(
    range(10, () => 1),
    -0.8414083,
    (x) =>
      MAXQUAD.map(({ rows, b }) => {
        const image = rows.map((row) => dot(row, x));
        return [dot(image, x) - dot(b, x), image.map((entry, i) => 2 * entry - b[i])];
      }),
  ),
  MAXQ: problem(ALTERNATING, 0, (x) => range(20, (i) => [x[i] ** 2, unit(20, i, 2 * x[i])])),
  MAXL: problem(ALTERNATING, 0, (x) => range(20, (i) => absolute(linear(unit(20, i, 1), x)))),
  Goffin: problem(
    range(50, (i) => i - 24.5),
    0,
    (x) =>
      range(50, (i) =>
        linear(
          range(50, (j) => (i === j ? 49 : -1)),
          x,
        ),
      ),
  ),
  MXHILB: problem(
    range(50, () => 1),
    0,
    (x) => HILBERT.map((row) => absolute(linear(row, x))),
  ),
  L1HILB: problem(
    range(50, () => 1),
    0,
    (x) => [
      HILBERT.map((row) => absolute(linear(row, x))).reduce((sum, piece) => plus(sum, 1, piece)),
    ],
  ),
};

export function allClassics(): Record<string, Classic> {
  const shor = numbersIn('nonsmooth/shor.txt').slice(2);
  const tr = numbersIn('nonsmooth/tr48.txt').slice(1);
  const [demand, supply] = [tr.slice(48 * 48, 49 * 48), tr.slice(49 * 48)];
  return {
    ...FORMULAS,
    Shor: problem([0, 0, 0, 0, 1], 22.600162, (x) =>
      range(10, (i) => {
        const [b, offsets] = [shor[50 + i], range(5, (j) => x[j] - shor[5 * i + j])];
        return [b * dot(offsets, offsets), offsets.map((offset) => 2 * b * offset)];
      }),
    ),
    TR48: problem(
      range(48, () => 0),
      -638565,
      (x) => {
        const [, subgradient] = linear(
          supply.map((s) => -s),
          x,
        );
        let value = dot(subgradient, x);
        for (const [j, d] of demand.entries()) {
          const gains = x.map((entry, i) => entry - tr[48 * i + j]);
          const best = gains.indexOf(Math.max(...gains));
          value += d * gains[best];
          subgradient[best] += d;
        }
        return [[value, subgradient]];
      },
    ),
  };
}
