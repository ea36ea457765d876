import { Matrix, MatrixStack, nearest, vec } from 'corvec';
import { uniform } from '../harness/data.js';
import { recordShares } from '../harness/limits.js';
import type { Suite } from '../harness/suite.js';

export const title = 'Batches: small matrices, neighbours and thin products';
export const notes = `
Entries and points are uniform random numbers, and the symmetric members are A·Aᵀ + I. Products go into a reused
result, and everything else makes a new one. NumPy takes a whole stack in one call, on one thread, and factors Float32
members in Float64, as corvec does. From about 8×8 on, a stack's product waits for memory on both sides.

Each search includes building the tree. SciPy's KDTree queries on all cores, with its default tree and with the one that
is quicker to build.

A product with 64 rows runs near the processor's peak on both sides, so there is little to gain.
`;

type Type = 'float64' | 'float32';
const TYPES = ['float64', 'float32'] as const;

const numbers = (type: Type, length: number, seed: number) =>
  vec.convert(uniform(length, seed, -1, 1), type) as Float64Array;

const labelOf = (type: Type) => (type === 'float32' ? 'Float32 ' : '');

async function stacks(suite: Suite, type: Type, count: number, n: number): Promise<void> {
  const [a, b] = [1, 2].map(
    (seed) => new MatrixStack(count, n, n, numbers(type, count * n * n, seed)),
  );
  const [s, x, out] = [a.matmul(a, { transposeB: true }), numbers(type, count * n, 3), a.copy()];
  for (let row = 0; row < count * n; row++) s.data[row * n + (row % n)] += 1;
  const work: Record<string, [run: () => unknown, python: string]> = {
    products: [() => a.matmul(b, { out }), 'np.matmul(a, b, out=out)'],
    solves: [() => a.solve(x), 'np.linalg.solve(a, x)'],
    inverses: [() => a.inverse(), 'np.linalg.inv(a)'],
    determinants: [() => a.determinant(), 'np.linalg.det(a)'],
    'Cholesky factors': [() => s.cholesky(), 'np.linalg.cholesky(s)'],
    SVDs: [() => a.svd().values, 'np.linalg.svd(a)[1]'],
    'symmetric eigenpairs': [() => s.symmetricEigen().values, 'np.linalg.eigh(s)[0]'],
  };
  const setup = `a, b, s, x = (m.reshape(${count}, ${n}, -1) for m in (a, b, s, x)); out = a.copy()`;
  for (const [name, [run, python]] of Object.entries(work)) {
    await suite.compare(`${count} ${labelOf(type)}${name}, ${n}×${n}`, () => ({
      inputs: { a: a.data, b: b.data, s: s.data, x },
      run,
      tolerance: type === 'float32' ? 1e-5 : 1e-8,
      peers: { NumPy: { python, setup, target: 5 } },
    }));
  }
}

async function neighbours(suite: Suite, count: number, queries: number, d: number, k: number) {
  await suite.compare(
    `${k} nearest of ${count} points in ${d} dimensions, ${queries} queries`,
    () => {
      const [p, q] = [count, queries].map(
        (rows, seed) => new Matrix(rows, d, uniform(rows * d, seed)),
      );
      const tree = (options: string) => ({
        python: `KDTree(p${options}).query(q, ${k}, workers=-1)[0]`,
        setup: 'from scipy.spatial import KDTree',
        target: 1.3,
      });
      return {
        inputs: { p, q },
        run: () => nearest(p, q, { k }).values,
        peers: {
          SciPy: tree(''),
          'SciPy, unbalanced': tree(', balanced_tree=False, compact_nodes=False'),
        },
      };
    },
  );
}

/** Returns the operations of its rows. */
async function thinProducts(suite: Suite, type: Type, few: number, k: number, n: number) {
  const matrix = (rows: number, cols: number) =>
    new Matrix(rows, cols, numbers(type, rows * cols, rows));
  const forms = [
    [`${few}×${k} by ${k}×${n}`, few, n, false, false],
    [`${few}×${k} by transposed ${n}×${k}`, few, n, false, true],
    [`${n}×${k} by ${k}×${few}`, n, few, false, false],
    [`transposed ${k}×${n} by ${k}×${few}`, n, few, true, false],
  ] as const;
  const operations: Record<string, number> = {};
  for (const [shapes, rows, cols, transposeA, transposeB] of forms) {
    const name = `${labelOf(type)}product, ${shapes}`;
    operations[name] = 2 * few * k * n;
    await suite.compare(name, () => {
      const a = transposeA ? matrix(k, rows) : matrix(rows, k);
      const [b, out] = [transposeB ? matrix(cols, k) : matrix(k, cols), matrix(rows, cols)];
      const python = `np.matmul(a${transposeA ? '.T' : ''}, b${transposeB ? '.T' : ''}, out=out)`;
      return {
        inputs: { a, b, out },
        run: () => a.matmul(b, { transposeA, transposeB, out }),
        tolerance: type === 'float32' ? 1e-5 : 1e-12,
        peers: { NumPy: { python, target: 1.3 } },
      };
    });
  }
  return operations;
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const n of [2, 4, 8, 16]) await stacks(suite, 'float64', n < 16 ? 10_000 : 2000, n);
  for (const n of [3, 12]) await stacks(suite, 'float32', n < 12 ? 10_000 : 2000, n);
  await neighbours(suite, 100_000, 100_000, 2, 1);
  await neighbours(suite, 100_000, 20_000, 3, 10);
  await neighbours(suite, 20_000, 5000, 3, 100);
  await neighbours(suite, 50_000, 10_000, 6, 5);
  await neighbours(suite, 50_000, 2000, 10, 10);
  await neighbours(suite, 300, 50_000, 4, 3);
  for (const type of TYPES) {
    const operations = {
      ...(await thinProducts(suite, type, 3, 384, 20_000)),
      ...(await thinProducts(suite, type, 16, 1024, 1024)),
      ...(await thinProducts(suite, type, 64, 768, 3072)),
    };
    recordShares(suite, type === 'float32' ? 'singleOperations' : 'operations', operations);
  }
}
