import { readFileSync } from 'node:fs';
import { io, Matrix, SparseMatrix, SymmetricMatrix, solveQP, threads, vec } from 'corvec';
import { dataPath, uniform } from '../harness/data.js';
import type { Comparison } from '../harness/results.js';
import type { Peer, Suite } from '../harness/suite.js';
import { cones } from './qp/cones.js';
import { addMean } from './qp/mean.js';
import { CLARABEL, HIGHS, inputsOf, PIQP, PIQP_DENSE, type Problem } from './qp/peers.js';
import { maros, marosNames } from './qp/problems.js';

export const title = 'Linear and quadratic programs';
export const notes = `
Everything runs on one thread. Each solver has its default tolerance, and is timed from its own matrix type
to the solution, set-up included; corvec's time includes the polishing and the check of the answer.
HiGHS gets the quicker of its simplex and interior-point methods for each problem. The dense problems have
a full Q, bounds, and full rows of which a fifth are equalities.

PIQP is quicker on the smallest problems. No one function leads their profile: the call from JavaScript,
the allocations, the presolve, the ordering and the polish each cost a few steps.
`;

function compare(suite: Suite, name: string, make: () => Problem, peers: Record<string, Peer>) {
  return suite.compare(name, () => {
    const problem = make();
    return {
      inputs: inputsOf(problem),
      run: () => [solveQP(problem).objective, 1],
      tolerance: 1e-6,
      peers,
    };
  });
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

function netlib(name: string): Problem {
  const { problem } = io.readMPS(dataPath(`netlib/${name}.mps.gz`));
  return { ...problem, Q: new SparseMatrix(problem.c.length, problem.c.length) };
}

async function standardSets(suite: Suite): Promise<void> {
  const rows: Comparison[] = [];
  for (const name of marosNames())
    rows.push(
      ...(await compare(suite, name, () => maros(name).problem, {
        PIQP: { ...PIQP, target: 0.7 },
        Clarabel: CLARABEL,
      })),
    );
  addMean(suite, 'Maros-Mészáros', rows, 'PIQP', 1.3);
  addMean(suite, 'Maros-Mészáros', rows, 'Clarabel', 1);
  const optima = JSON.parse(readFileSync(dataPath('netlib/expected.json'), 'utf8'));
  for (const name of Object.keys(optima).filter((name) => typeof optima[name] === 'number')) {
    rows.push(...(await compare(suite, name, () => netlib(name), { HiGHS: HIGHS })));
  }
  addMean(suite, 'Netlib', rows, 'HiGHS', 1);
}

export default async function benchmark(suite: Suite): Promise<void> {
  threads.limitPerCall(1);
  for (const [n, m] of [
    [30, 15],
    [100, 50],
    [300, 30],
    [300, 150],
    [500, 100],
    [500, 500],
  ])
    await compare(suite, `dense, ${n} variables, ${m} rows`, () => dense(n, m), {
      "PIQP's DenseSolver": { ...PIQP_DENSE, target: 1.3 },
    });
  await cones(suite);
  await standardSets(suite);
}
