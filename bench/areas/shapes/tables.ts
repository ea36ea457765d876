import { covariance, groupBy, Matrix, vec } from 'corvec';
import type { Case } from '../../harness/suite.js';
import { type Draw, type Families, numpy, type Shape } from './draw.js';

/** Work on a matrix a, which passes over `arrays` arrays of its size. */
export function onMatrix(
  draw: Draw,
  [rows, cols]: [number, number],
  detail: string,
  arrays: number,
  work: (a: Matrix) => Case<unknown>,
): Shape {
  return {
    label: `${detail ? `${detail}, ` : ''}${rows}×${cols}`,
    bytes: arrays * rows * cols * draw.elementBytes,
    make() {
      const a = draw.matrix(rows, cols);
      const { inputs, ...rest } = work(a);
      return { inputs: { a, ...inputs }, ...rest };
    },
  };
}

export const AXES = [
  ['column', 0],
  ['row', 1],
] as const;

export const TABLES: Families = {
  broadcasts(draw) {
    const [by] = draw.pick(AXES);
    return onMatrix(draw, draw.sides(), `less a ${by}`, 2, (a) => {
      const line = by === 'row' ? draw.vector(a.cols) : draw.matrix(a.rows, 1);
      return { inputs: { line }, run: () => a.sub(line), peers: numpy('a - line') };
    });
  },
  'reductions of lines'(draw) {
    const [by, axis] = draw.pick(AXES);
    const name = draw.pick(['sum', 'std', 'max', 'argmin'] as const);
    return onMatrix(draw, draw.sides(), `${name} by ${by}`, 1, (a) => ({
      run: () => a[name as 'sum']({ by }),
      // NumPy adds up a Float32 column in order, and in Float32.
      ...(draw.isSingle && { tolerance: 0.05 }),
      peers: numpy(`a.${name}(${axis}${name === 'std' ? ', ddof=1' : ''})`),
    }));
  },
  'sorting lines'(draw) {
    const [by, axis] = draw.pick(AXES);
    return onMatrix(draw, draw.sides(100, 1e6), `by ${by}`, 0, (a) => ({
      run: () => a.sort({ by }),
      peers: numpy(`np.sort(a, ${axis})`),
    }));
  },
  transposes: (draw) =>
    onMatrix(draw, draw.sides(), '', 2, (a) => ({
      run: () => a.transpose(),
      peers: numpy('a.T.copy()'),
    })),
  'selecting lines'(draw) {
    const [by, axis] = draw.pick(AXES);
    return onMatrix(draw, draw.sides(), `${by}s`, 2, (a) => {
      const count = by === 'row' ? a.rows : a.cols;
      const picks = draw.indices(count, count);
      return {
        inputs: { picks },
        run: () => (by === 'row' ? a.selectRows(picks) : a.selectCols(picks)),
        peers: numpy(`a.take(picks, ${1 - axis})`, { setup: 'picks = picks.astype(np.intp)' }),
      };
    });
  },
  'filtering rows': (draw) =>
    onMatrix(draw, draw.tall(), '', 1, (a) => {
      const x = draw.vector(a.rows);
      return {
        inputs: { x },
        run: () => a.filterRows(vec.greater(x, 0)),
        peers: numpy('a.compress(x > 0, 0)'),
      };
    }),
  concatenation(draw) {
    const [by, axis] = draw.pick(AXES);
    return onMatrix(draw, draw.sides(100, 2e6), `${by}s`, 4, (a) => ({
      run: () => (by === 'row' ? Matrix.concatRows([a, a]) : Matrix.concatCols([a, a])),
      peers: numpy(`np.concatenate([a, a], ${1 - axis})`),
    }));
  },
  covariances: (draw) =>
    onMatrix(draw, draw.tall(100, 1e6), '', 0, (a) => ({
      run: () => covariance(a).toDense(),
      peers: numpy('np.cov(a, rowvar=False)'),
    })),
  'means of groups'(draw) {
    const n = draw.size(100, 2e6);
    const count = draw.between(2, n / 4);
    return {
      label: `${n} in ${count}`,
      make() {
        const [keys, x] = [draw.indices(n, count), draw.vector(n)];
        const python = '(lambda c: np.bincount(keys, x)[c > 0] / c[c > 0])(np.bincount(keys))';
        return { inputs: { keys, x }, run: () => groupBy(keys).mean(x), peers: numpy(python) };
      },
    };
  },
};
