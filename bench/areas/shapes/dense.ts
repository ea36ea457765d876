import { type Matrix, MatrixStack, nearest, pairwiseDistances, SymmetricMatrix } from 'corvec';
import { type Draw, type Families, numpy, type Shape, scipy } from './draw.js';
import { onMatrix } from './tables.js';

function product(draw: Draw, m: number, k: number, n: number): Shape {
  const transposeB = draw.random() < 0.5;
  return {
    label: `${m}×${k} by ${k}×${n}${transposeB ? ', transposed' : ''}`,
    operations: 2 * m * k * n,
    make() {
      const [a, b] = [draw.matrix(m, k), transposeB ? draw.matrix(n, k) : draw.matrix(k, n)];
      return {
        inputs: { a, b },
        run: () => a.matmul(b, { transposeB }),
        peers: numpy(transposeB ? 'a @ b.T' : 'a @ b'),
      };
    },
  };
}

function square(draw: Draw, largest: number): [number, number] {
  const n = draw.size(4, largest);
  return [n, n];
}

/** At least twice as tall as wide, which makes a random matrix well conditioned. */
function overdetermined(draw: Draw): [number, number] {
  const [rows, cols] = draw.tall(50, 2e5);
  return [2 * rows, cols];
}

/** Makes a well conditioned, so that both sides agree in either type. */
function shift(a: Matrix): Matrix {
  for (let i = 0; i < a.rows; i++) a.set(i, i, a.get(i, i) + 2 * Math.sqrt(a.rows) + 1);
  return a;
}

function definite(a: Matrix) {
  const s = SymmetricMatrix.from(shift(a), { symmetrize: true });
  return { s, inputs: { a: s.toDense() } };
}

export const DENSE: Families = {
  products(draw) {
    const n = draw.size(6, 700);
    const [m, k] = [draw.between(n / 2, 2 * n), draw.between(n / 2, 2 * n)];
    return product(draw, m, k, n);
  },
  'products with few rows'(draw) {
    const n = draw.size(16, 2000);
    return product(draw, draw.between(2, 64), draw.between(n / 2, 2 * n), n);
  },
  'skinny products'(draw) {
    const [long, p, q] = [draw.size(100, 1e5), draw.between(2, 50), draw.between(2, 50)];
    return draw.random() < 0.5 ? product(draw, long, p, q) : product(draw, p, long, q);
  },
  'products with a vector'(draw) {
    const transposeA = draw.random() < 0.5;
    return onMatrix(draw, draw.sides(), transposeA ? 'transposed' : '', 1, (a) => {
      const x = draw.vector(transposeA ? a.rows : a.cols);
      return {
        inputs: { x },
        run: () => a.matmul(x, { transposeA }),
        peers: numpy(transposeA ? 'x.dot(a)' : 'a.dot(x)'),
      };
    });
  },
  solves(draw) {
    const width = draw.between(1, 30);
    return onMatrix(draw, square(draw, 1200), `${width} right-hand sides`, 0, (a) => {
      const b = draw.matrix(shift(a).rows, width);
      const setup = "from scipy import linalg; gesv = linalg.get_lapack_funcs('gesv', [a])";
      return {
        inputs: { b },
        run: () => a.solve(b),
        peers: { ...numpy('np.linalg.solve(a, b)'), ...scipy('gesv(a, b)[2]', { setup }) },
      };
    });
  },
  inverses: (draw) =>
    onMatrix(draw, square(draw, 800), '', 0, (a) => {
      shift(a);
      return {
        run: () => a.inverse(),
        peers: { ...numpy('np.linalg.inv(a)'), ...scipy('linalg.inv(a, check_finite=False)') },
      };
    }),
  'Cholesky solves': (draw) =>
    onMatrix(draw.inFloat64(), square(draw, 1500), '', 0, (a) => {
      const [{ s, inputs }, x] = [definite(a), draw.vector(a.rows)];
      return {
        inputs: { ...inputs, x },
        run: () => s.cholesky().solve(x),
        peers: scipy('linalg.lapack.dposv(a.T, x, lower=True)[1]'),
      };
    }),
  'least squares': (draw) =>
    onMatrix(draw, overdetermined(draw), '', 0, (a) => {
      const x = draw.vector(a.rows);
      return {
        inputs: { x },
        run: () => a.leastSquares(x),
        peers: {
          ...numpy('np.linalg.lstsq(a, x)[0]'),
          ...scipy("linalg.lstsq(a, x, lapack_driver='gelsy', check_finite=False)[0]"),
        },
      };
    }),
  QR: (draw) =>
    onMatrix(draw, overdetermined(draw), '', 0, (a) => ({
      run: () => a.qr().q,
      output: (q) => (q as Matrix).abs(),
      peers: {
        ...numpy('np.linalg.qr(a)[0]', { output: 'abs(result)' }),
        ...scipy("linalg.qr(a, mode='economic', check_finite=False)[0]", { output: 'abs(result)' }),
      },
    })),
  SVD: (draw) =>
    onMatrix(draw, draw.sides(100, 2e5), '', 0, (a) => ({
      run: () => a.svd().values,
      peers: {
        ...numpy('np.linalg.svd(a, full_matrices=False)[1]'),
        ...scipy('linalg.svd(a, full_matrices=False, check_finite=False)[1]'),
      },
    })),
  'symmetric eigenpairs': (draw) =>
    onMatrix(draw.inFloat64(), square(draw, 600), '', 0, (a) => {
      const { s, inputs } = definite(a);
      return { inputs, run: () => s.eigen().values, peers: numpy('np.linalg.eigh(a)[0]') };
    }),
  'stacks of small matrices'(draw) {
    const [count, n] = [draw.size(200, 2e4), draw.between(2, 16)];
    const [label, run, python] = draw.pick<[string, (a: MatrixStack) => unknown, string]>([
      ['products', (a) => a.matmul(a), 'a @ a'],
      ['inverses', (a) => a.inverse(), 'np.linalg.inv(a)'],
      ['determinants', (a) => a.determinant(), 'np.linalg.det(a)'],
      ['SVDs', (a) => a.svd().values, 'np.linalg.svd(a)[1]'],
    ]);
    return {
      label: `${count} ${label}, ${n}×${n}`,
      make() {
        const a = new MatrixStack(count, n, n, draw.vector(count * n * n));
        const setup = `a = a.reshape(-1, ${n}, ${n})`;
        return { inputs: { a: a.data }, run: () => run(a), peers: numpy(python, { setup }) };
      },
    };
  },
  distances(draw) {
    const [n, d] = [draw.size(10, 1200), draw.between(2, 200)];
    return onMatrix(draw, [n, d], '', 0, (a) => {
      const b = draw.matrix(n, d);
      const setup = 'from sklearn.metrics import euclidean_distances';
      return {
        inputs: { b },
        run: () => pairwiseDistances(a, b),
        peers: {
          ...scipy('spatial.distance.cdist(a, b)'),
          'scikit-learn': { python: 'euclidean_distances(a, b)', setup },
        },
      };
    });
  },
  'nearest neighbours'(draw) {
    const [n, d, k] = [draw.size(100, 5e4), draw.between(2, 100), draw.between(1, 20)];
    const count = draw.between(1, 2000);
    return onMatrix(draw, [n, d], `top ${k} for ${count} queries`, 0, (a) => {
      const q = draw.matrix(count, d);
      const tree = scipy(`spatial.KDTree(a).query(q, ${k}, workers=-1)[0]`);
      const setup = 'import faiss; a, q = a.astype(np.float32), q.astype(np.float32)';
      const faiss = { python: `faiss.knn(q, a, ${k})[0]`, setup, output: 'np.sqrt(abs(result))' };
      const inDoubles = {
        python: `NearestNeighbors(algorithm='brute').fit(a).kneighbors(q, ${k})[0]`,
        setup: 'from sklearn.neighbors import NearestNeighbors',
      };
      return {
        inputs: { q },
        run: () => nearest(a, q, { k }).values,
        // faiss takes differences of squares in Float32.
        ...(draw.isSingle && { tolerance: 0.05 }),
        peers: {
          ...(d <= 10 && tree),
          ...(draw.isSingle ? { faiss } : { 'scikit-learn': inDoubles }),
        },
      };
    });
  },
};
