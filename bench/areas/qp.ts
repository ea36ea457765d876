import { Matrix, SparseMatrix, SymmetricMatrix, solveQP, vec } from 'corvec';
import { uniform } from '../harness/data.js';
import { importPeer } from '../harness/peers.js';
import type { Peer, Suite } from '../harness/suite.js';
import { maros, marosNames } from './qp/problems.js';

export const title = 'Quadratic programs';
export const notes = `
Both interior-point solvers have their default tolerance, 1e-8, and are timed from their own matrix
type to the solution, set-up included. npm's \`highs\` reads LP text, which is written beforehand; it
gets 10 s for each problem, and counts only where it finds the optimum. The dense problems have a full Q,
bounds, and 100 or 500 full rows of which a fifth are equalities.

On problems with a few variables, allocating memory takes more of corvec's time than arithmetic does.
`;

type Problem = Record<'c' | 'rowLower' | 'rowUpper' | 'lower' | 'upper', Float64Array> &
  Record<'Q' | 'A', SparseMatrix | Matrix> & { offset: number };
type Highs = { solve(text: string, options: object): { Status: string; ObjectiveValue: number } };

const SETUP = `import clarabel
from scipy import sparse
P = sparse.triu(sparse.csr_array((pv, pj, pp), (len(c), len(c))), format='csc')
R = sparse.csr_array((av, aj, ap), (len(low), len(c)))
eq = low == high; up = ~eq & np.isfinite(high); lo = ~eq & np.isfinite(low)
G = sparse.vstack([R[eq], R[up], -R[lo]], format='csc'); h = np.concatenate([high[eq], high[up], -low[lo]])
cones = [clarabel.ZeroConeT(int(eq.sum())), clarabel.NonnegativeConeT(int(up.sum() + lo.sum()))]
settings = clarabel.DefaultSettings(); settings.verbose = False`;

function compare(suite: Suite, name: string, problem: Problem, target?: number) {
  const { Q, c, offset, A, rowLower, rowUpper, lower, upper } = problem;
  const [p, a] = [
    SparseMatrix.from(Q).toCSR(),
    SparseMatrix.concatRows([A, SparseMatrix.identity(c.length)]).toCSR(),
  ];
  const [low, high] = [
    Float64Array.from([...rowLower, ...lower]),
    Float64Array.from([...rowUpper, ...upper]),
  ];
  const clarabel: Peer = {
    python: 'clarabel.DefaultSolver(P, c, G, h, cones, settings).solve()',
    setup: SETUP,
    output: '[result.obj_val + offset, 1]',
    target,
  };
  return suite.compare(name, () => ({
    inputs: {
      pv: p.values,
      pj: p.indices,
      pp: p.pointers,
      av: a.values,
      aj: a.indices,
      ap: a.pointers,
      c,
      offset,
      low,
      high,
    },
    run: () => [solveQP(problem).objective, 1],
    tolerance: 1e-6,
    peers: { Clarabel: clarabel },
  }));
}

function lpText({
  Q,
  c,
  A,
  rowLower,
  rowUpper,
  lower,
  upper,
}: ReturnType<typeof maros>['problem']): string {
  const term = (value: number, name: string) =>
    ` ${value < 0 ? '-' : '+'} ${Math.abs(value)} ${name}`;
  const { i, j, values } = Q.toTriplets();
  const squares = Array.from(values, (value, k) =>
    i[k] < j[k]
      ? ''
      : i[k] === j[k]
        ? term(value, `x${i[k]} ^ 2`)
        : term(2 * value, `x${i[k]} * x${j[k]}`),
  );
  const rows = Array.from(rowLower, (low, r) => {
    const row = A.rowEntries(r);
    const sum =
      Array.from(row.values, (value, k) => term(value, `x${row.indices[k]}`)).join('') || '0 x0';
    const sides =
      low === rowUpper[r]
        ? [['=', low]]
        : [
            ['>=', low],
            ['<=', rowUpper[r]],
          ];
    return sides
      .map(([relation, limit], k) =>
        Number.isFinite(limit) ? `r${r}_${k}: ${sum} ${relation} ${limit}\n` : '',
      )
      .join('');
  });
  const bounds = Array.from(lower, (low, k) =>
    `${low} <= x${k} <= ${upper[k]}\n`.replaceAll('Infinity', 'inf'),
  );
  return `Minimize\nobj: ${Array.from(c, (value, k) => term(value, `x${k}`)).join('')} + [${squares.join('')} ] / 2\nSubject To\n${rows.join('')}Bounds\n${bounds.join('')}End\n`;
}

async function highsSeconds({
  problem,
  optimum,
}: ReturnType<typeof maros>): Promise<number | undefined> {
  const highs = await (await importPeer<{ default(): Promise<Highs> }>('highs')).default();
  const text = lpText(problem);
  let best = Infinity;
  for (let round = 0; round < 3 && !(best > 0.5 && round > 0); round++) {
    const start = performance.now();
    try {
      if (
        !(
          Math.abs(
            (highs.solve(text, { time_limit: 10 }).ObjectiveValue + problem.offset) / optimum - 1,
          ) < 1e-5
        )
      )
        return undefined;
    } catch {
      return undefined;
    }
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

function dense(n: number, m: number): Problem {
  const A = new Matrix(m, n, uniform(m * n, 1, -1, 1));
  const rows = A.matmul(uniform(n, 2, -0.5, 0.5));
  const Q = SymmetricMatrix.rankUpdate(new Matrix(n, n, uniform(n * n, 3, -1, 1)), {
    alpha: 1 / n,
  }).toDense();
  const ones = new Float64Array(n).fill(1);
  return {
    Q,
    c: uniform(n, 4, -1, 1),
    offset: 0,
    A,
    rowLower: rows.map((value, i) => (i < m / 5 ? value : -Infinity)),
    rowUpper: rows,
    lower: vec.neg(ones),
    upper: ones,
  };
}

export default async function benchmark(suite: Suite): Promise<void> {
  const pairs: Record<string, [number, number][]> = { Clarabel: [], highs: [] };
  for (const name of marosNames()) {
    const instance = maros(name);
    const [row] = await compare(suite, name, instance.problem);
    if (row === undefined) continue;
    pairs.Clarabel.push([row.seconds, row.peerSeconds]);
    const peerSeconds = await highsSeconds(instance);
    if (peerSeconds !== undefined) pairs.highs.push([row.seconds, peerSeconds]);
  }
  for (const [peer, times] of Object.entries(pairs).filter(([, times]) => times.length > 0)) {
    const [seconds, peerSeconds] = [0, 1].map((side) =>
      Math.exp(vec.mean(times.map((pair) => Math.log(pair[side])))),
    );
    suite.add({
      name: `geometric mean of ${times.length} Maros-Mészáros problems`,
      peer,
      seconds,
      peerSeconds,
      target: peer === 'Clarabel' ? 1 : undefined,
    });
  }
  for (const m of [100, 500])
    await compare(suite, `dense, 500 variables, ${m} rows`, dense(500, m), 3);
}
