import { Matrix, vec } from 'corvec';
import { uniform, uniformSource } from '../harness/data.js';
import { importPeer } from '../harness/peers.js';
import type { Suite } from '../harness/suite.js';

export const title = 'Everyday operations on tables';
export const notes = `
The table is 10⁵×100. Broadcasts go into a reused result on both sides; the other results are fresh.
A step of the Kalman filter predicts and corrects a state of 4 numbers with a full 4×4 measurement.

Means wait for memory, of which a second core gets less than twice as much. Selecting and concatenating
spend most of their time in the kernel, which clears the result's pages.
`;

// biome-ignore lint/suspicious/noExplicitAny: CI does not install the peers, so they have no types
const ml = await importPeer<any>('ml-matrix');

async function tables(suite: Suite): Promise<void> {
  const [n, p] = [1e5, 100];
  const random = uniformSource(4);
  const [a, out] = [new Matrix(n, p, uniform(n * p, 1)), new Matrix(n, p)];
  const [row, column, x] = [uniform(p, 2), new Matrix(n, 1, uniform(n, 3, 1, 2)), uniform(1e6, 5)];
  const picks = Int32Array.from({ length: n / 2 }, () => Math.floor(random() * n));
  const compare = (name: string, run: () => unknown, python: string, target = 1.5) =>
    suite.compare(name, () => ({
      inputs: { a, row, column, x, picks },
      run,
      peers: { NumPy: { python, setup: 'out = np.empty_like(a)', target } },
    }));
  await compare('subtracting a row', () => a.sub(row, out), 'np.subtract(a, row, out)');
  await compare('dividing by a column', () => a.div(column, out), 'np.divide(a, column, out)');
  for (const [by, axis] of [
    ['column', 0],
    ['row', 1],
  ] as const) {
    await compare(`mean by ${by}`, () => a.mean({ by }), `a.mean(${axis})`);
    await compare(`std by ${by}`, () => a.std({ by }), `a.std(${axis}, ddof=1)`);
    await compare(`max by ${by}`, () => a.max({ by }), `a.max(${axis})`);
    await compare(`argmin by ${by}`, () => a.argmin({ by }), `a.argmin(${axis})`);
    await compare(`median by ${by}`, () => a.quantile(0.5, { by }), `np.median(a, ${axis})`);
  }
  await compare(
    'top 10 of 10⁶',
    () => vec.topK(x, 10).values,
    'np.sort(x[np.argpartition(x, -10)[-10:]])[::-1]',
  );
  await compare('selecting half the rows', () => a.selectRows(picks), 'a.take(picks, 0)', 1);
  await compare('concatenating rows', () => Matrix.concatRows([a, a]), 'np.vstack([a, a])', 1);
  await compare('concatenating columns', () => Matrix.concatCols([a, a]), 'np.hstack([a, a])', 1);
}

function kalman() {
  const square = (seed: number) =>
    new Matrix(4, 4, uniform(16, seed, -0.2, 0.2)).add(Matrix.identity(4));
  const [F, H, Q, R] = [square(1), square(2), Matrix.identity(4).scale(0.1), Matrix.identity(4)];
  const [P, x, z] = [Matrix.identity(4), uniform(4, 3), uniform(4, 4)];
  const [T, ahead, PHt, S, K, next] = [0, 1, 2, 3, 4, 5].map(() => new Matrix(4, 4));
  const [guess, error, state] = [0, 1, 2].map(() => new Float64Array(4));
  const run = () => {
    F.matmul(x, { out: guess });
    F.matmul(P, { out: T }).matmul(F, { transposeB: true, out: ahead }).add(Q, ahead);
    ahead.matmul(H, { transposeB: true, out: PHt });
    PHt.matmul(H.matmul(PHt, { out: S }).add(R, S).inverse(T), { out: K });
    vec.sub(z, H.matmul(guess, { out: error }), error);
    vec.add(guess, K.matmul(error, { out: state }), state);
    return [state, ahead.sub(K.matmul(PHt, { transposeB: true, out: next }), next)];
  };
  const [f, h, q, r, p] = [F, H, Q, R, P].map((m) => new ml.Matrix(m.toArray()));
  const [ft, ht, xs, zs] = [
    f.transpose(),
    h.transpose(),
    ...[x, z].map((v) => ml.Matrix.columnVector([...v])),
  ];
  const peer = () => {
    const [guess, ahead] = [f.mmul(xs), f.mmul(p).mmul(ft).add(q)];
    const pht = ahead.mmul(ht);
    const k = pht.mmul(ml.inverse(h.mmul(pht).add(r)));
    return [guess.add(k.mmul(h.mmul(guess).neg().add(zs))), ahead.sub(k.mmul(pht.transpose()))];
  };
  const output = (parts: { to1DArray(): number[] }[]) => parts.map((m) => m.to1DArray());
  return { run, peers: { 'ml-matrix': { run: peer, output, target: 1 } } };
}

export default async function benchmark(suite: Suite): Promise<void> {
  await tables(suite);
  await suite.compare('a step of a 4×4 Kalman filter', kalman);
}
