import { readdirSync, readFileSync } from 'node:fs';
import { SparseMatrix } from 'corvec';
import { dataPath } from '../../harness/data.js';

export const marosNames = (): string[] =>
  readdirSync(dataPath('maros-meszaros')).map((file) => file.replace('.json', ''));

/** One of Maros and Mészáros's problems, whose last n rows are the bounds. */
export function maros(name: string) {
  const { n, m, P, q, r, A, l, u, optimum } = JSON.parse(
    readFileSync(dataPath(`maros-meszaros/${name}.json`), 'utf8'),
  );
  const [low, high] = [
    Float64Array.from(l, (x: number | null) => x ?? -Infinity),
    Float64Array.from(u, (x: number | null) => x ?? Infinity),
  ];
  const all = SparseMatrix.fromTriplets(m, n, A.i, A.j, A.v);
  const problem = {
    Q: SparseMatrix.fromTriplets(n, n, P.i, P.j, P.v),
    c: Float64Array.from(q),
    offset: r as number,
    A: all.selectRows(Array.from({ length: m - n }, (_, i) => i)),
    rowLower: low.slice(0, m - n),
    rowUpper: high.slice(0, m - n),
    lower: low.slice(m - n),
    upper: high.slice(m - n),
  };
  return {
    problem,
    asRows: {
      Q: problem.Q,
      c: problem.c,
      offset: problem.offset,
      A: all,
      rowLower: low,
      rowUpper: high,
    },
    optimum: optimum as number,
  };
}
