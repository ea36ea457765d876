import { histogram, vec } from 'corvec';
import type { Case } from '../../harness/suite.js';
import { type Draw, type Families, numpy, polars, type Shape, scipy } from './draw.js';

type Work = Pick<Case<unknown>, 'run' | 'peers' | 'inputs'>;

/** Work on x and y, uniform from 0 to 1, which passes over `arrays` arrays of their length. */
function onVectors(
  draw: Draw,
  detail: string,
  arrays: number,
  work: (x: Float64Array, y: Float64Array) => Work,
  longest?: number,
): Shape {
  const n = draw.size(100, longest);
  return {
    label: detail ? `${detail}, ${n}` : `${n}`,
    bytes: arrays * n * draw.elementBytes,
    make() {
      const [x, y] = [draw.vector(n, 0, 1), draw.vector(n, 0, 1)];
      const { inputs, ...rest } = work(x, y);
      return { inputs: { x, y, ...inputs }, ...rest };
    },
  };
}

const numba = (formula: string) => ({
  setup: `
import numba
@numba.njit(parallel=len(x) > 20000)
def loop(xs, ys, a, out):
    for i in numba.prange(len(out)):
        x, y = xs[i], ys[i]
        out[i] = ${formula}
    return out
a = x.dtype.type(a)
loop(x, y, a, np.empty_like(x))`,
  python: 'loop(x, y, a, np.empty_like(x))',
});

export const VECTORS: Families = {
  arithmetic(draw) {
    const [name, sign] = draw.pick([
      ['add', '+'],
      ['mul', '*'],
      ['div', '/'],
    ] as const);
    return onVectors(draw, name, 3, (x, y) => ({
      run: () => vec[name](x, y),
      peers: numpy(`x ${sign} y`),
    }));
  },
  transcendentals(draw) {
    const name = draw.pick(['exp', 'log', 'sin', 'tanh', 'log1p', 'erf'] as const);
    return onVectors(draw, name, 0, (x) => ({
      run: () => vec[name](x),
      peers: name === 'erf' ? scipy('special.erf(x)') : numpy(`np.${name}(x)`),
    }));
  },
  formulas(draw) {
    const formula = draw.pick(['a*x + y', '(x - a)*(y + a)', 'x*x + y*y - a*x*y']);
    const f = vec.compile(formula);
    return onVectors(draw, `\`${formula}\``, 3, (x, y) => ({
      inputs: { a: 2.5 },
      run: () => f({ a: 2.5, x, y }),
      peers: { ...numpy(formula), Numba: numba(formula) },
    }));
  },
  reductions(draw) {
    const name = draw.pick(['sum', 'mean', 'std', 'max', 'argmin'] as const);
    return onVectors(draw, name, 1, (x) => ({
      run: () => vec[name](x),
      peers: numpy(`x.${name}(${name === 'std' ? 'ddof=1' : ''})`),
    }));
  },
  'dot products': (draw) =>
    onVectors(draw, '', 2, (x, y) => ({ run: () => vec.dot(x, y), peers: numpy('x.dot(y)') })),
  'running sums': (draw) =>
    onVectors(draw, '', 2, (x) => ({ run: () => vec.cumsum(x), peers: numpy('x.cumsum()') })),
  'comparing and filtering'(draw) {
    const limit = draw.between(1, 127) / 128;
    return onVectors(draw, `${Math.round(100 * limit)}% kept`, 2 + limit, (x) => ({
      run: () => vec.filter(x, vec.less(x, limit)),
      peers: { ...numpy(`x[x < ${limit}]`), ...polars(`s.filter(s < ${limit})`) },
    }));
  },
  'choosing by a mask': (draw) =>
    onVectors(draw, '', 5, (x, y) => ({
      run: () => vec.select(vec.less(x, y), x, y),
      peers: numpy('np.where(x < y, x, y)'),
    })),
  'taking by indices': (draw) =>
    onVectors(draw, '', 0, (x) => {
      const picks = draw.indices(x.length, x.length);
      return {
        inputs: { picks },
        run: () => vec.take(x, picks),
        peers: numpy('x.take(picks)', { setup: 'picks = picks.astype(np.intp)' }),
      };
    }),
  sorting(draw) {
    const name = draw.pick(['sort', 'unique', 'argsort'] as const);
    const [fromNumpy, fromPolars] = {
      sort: ['np.sort(x)', 's.sort()'],
      unique: ['np.unique(x)', 's.unique().sort()'],
      argsort: ["x.argsort(kind='stable')", 's.arg_sort()'],
    }[name];
    const peers = { ...numpy(fromNumpy), ...polars(fromPolars) };
    return onVectors(draw, name, 0, (x) => ({ run: () => vec[name](x), peers }), 1e6);
  },
  quantiles: (draw) =>
    onVectors(draw, '', 0, (x) => ({
      run: () => vec.quantile(x, 0.9),
      peers: {
        ...numpy('np.quantile(x, 0.9)'),
        ...polars("s.quantile(0.9, 'linear')", 'result'),
      },
    })),
  interpolation(draw) {
    const count = draw.between(4, 1e4);
    const work = (x: Float64Array): Work => {
      const [knots, values] = [draw.vector(count, 0, 1).sort(), draw.vector(count)];
      return {
        inputs: { knots, values },
        run: () => vec.interpolate(x, knots, values),
        peers: numpy('np.interp(x, knots, values)'),
      };
    };
    return onVectors(draw.inFloat64(), `${count} knots`, 0, work, 1e6);
  },
  histograms(draw) {
    const bins = 2 ** draw.between(2, 12);
    return onVectors(draw, `${bins} bins`, 1, (x) => ({
      run: () => histogram(x, { bins, range: [0, 2] }).counts,
      peers: {
        'fast-histogram': {
          python: `histogram1d(x, ${bins}, (0, 2))`,
          setup: 'from fast_histogram import histogram1d',
        },
      },
    }));
  },
};
