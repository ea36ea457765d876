import { SparseMatrix } from 'corvec';
import type { Case } from '../../harness/suite.js';
import { CSR, inputsOf } from '../sparse/solves.js';
import type { Draw, Families, Shape } from './draw.js';

const scipy = (python: string, output?: string) => ({ SciPy: { python, setup: CSR, output } });

/** Work on a square matrix p with a full diagonal, and other entries anywhere. */
function onSparse(
  draw: Draw,
  mostEntries: number,
  work: (p: SparseMatrix, x: Float64Array) => Case<unknown>,
): Shape {
  const entries = draw.inFloat64().size(1000, mostEntries);
  const perRow = draw.between(2, Math.min(100, entries ** (1 / 3)));
  const n = Math.round(entries / perRow);
  return {
    label: `order ${n}, ${perRow} in a row`,
    make() {
      const [rows, cols] = [draw.indices(entries, n), draw.indices(entries, n)];
      for (let i = 0; i < n; i++) rows[i] = cols[i] = i;
      const p = SparseMatrix.fromTriplets(n, n, rows, cols, draw.vector(entries, 1, 2));
      const inputs = inputsOf(p);
      const made = work(p, inputs.x);
      return { ...made, inputs: { ...inputs, ...made.inputs } };
    },
  };
}

/** Sparse results are compared by their product with x. */
const times = (x: Float64Array) => (result: unknown) => (result as SparseMatrix).matmul(x);

export const SPARSE: Families = {
  'sparse × vector': (draw) =>
    onSparse(draw, 3e6, (p, x) => ({ run: () => p.matmul(x), peers: scipy('p @ x') })),
  'sparse × dense'(draw) {
    const width = draw.between(2, 32);
    const shape = onSparse(draw, 3e5, (p) => {
      const b = draw.matrix(p.rows, width);
      return { inputs: { b }, run: () => p.matmul(b), peers: scipy('p @ b') };
    });
    return { ...shape, label: `${shape.label}, by ${width} columns` };
  },
  'sparse × sparse': (draw) =>
    onSparse(draw, 1e5, (p, x) => ({
      run: () => p.matmul(p),
      output: times(x),
      peers: scipy('p @ p', 'result @ x'),
    })),
  'selecting sparse rows': (draw) =>
    onSparse(draw, 2e6, (p, x) => {
      const picks = draw.indices(p.rows >> 1, p.rows);
      return {
        inputs: { picks },
        run: () => p.selectRows(picks),
        output: times(x),
        peers: scipy('p[picks]', 'result @ x'),
      };
    }),
  'sparse band solves'(draw) {
    const [n, half] = [draw.inFloat64().size(100, 5e4), draw.between(1, 8)];
    return {
      label: `order ${n}, ${2 * half + 1} diagonals`,
      make() {
        const [rows, cols]: number[][] = [[], []];
        for (let i = 0; i < n; i++) {
          for (let j = Math.max(0, i - half); j <= Math.min(n - 1, i + half); j++) {
            rows.push(i);
            cols.push(j);
          }
        }
        const values = draw.vector(rows.length).map((v, k) => (rows[k] === cols[k] ? 20 : v));
        const p = SparseMatrix.fromTriplets(n, n, rows, cols, values);
        const inputs = inputsOf(p);
        const peers = scipy("sl.spsolve(p, x, permc_spec='NATURAL')");
        return { inputs, run: () => p.solve(inputs.x), peers };
      },
    };
  },
};
