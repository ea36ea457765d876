import { Matrix, signal } from 'corvec';
import { type Draw, type Families, polars, scipy } from './draw.js';
import { AXES, onMatrix } from './tables.js';

const PAIRS = 'np.ascontiguousarray(result).view(result.real.dtype)';

const fft = (call: string) =>
  scipy(`fft.${call}`, {
    setup: `from scipy import fft; z = a.view(np.result_type(a, 1j)) if a.shape[1] % 2 == 0 else a`,
    output: PAIRS,
  });

/** A power of two, a length with small factors, or any, as users' lengths are. */
const lengthNear = (draw: Draw, n: number) =>
  draw.pick([2 ** Math.round(Math.log2(n)), signal.nextFastLength(n), n]);

/** A real matrix, or a complex one of twice the width. */
function transform(draw: Draw, sides: number[], suffix: string, by?: (typeof AXES)[number]) {
  const [rows, cols] = sides.map((n) => lengthNear(draw, n));
  const isReal = draw.random() < 0.5;
  const name = `${isReal ? 'rfft' : 'fft'}${suffix}` as 'fft';
  const options = by && { by: by[0] };
  const shape = onMatrix(draw, [rows, isReal ? cols : 2 * cols], '', 0, (a) => ({
    run: () => signal[name](a, options),
    peers: fft(`${name}(${isReal ? 'a' : 'z'}, ${by ? `axis=${by[1]}, ` : ''}workers=-1)`),
  }));
  return { ...shape, label: `${name}, ${rows}×${cols}` };
}

export const SIGNALS: Families = {
  FFT(draw) {
    const [n, isReal] = [lengthNear(draw, draw.size(100, 1e6)), draw.random() < 0.5];
    const name = isReal ? 'rfft' : 'fft';
    return {
      label: `${name}, ${n}`,
      make() {
        const x = draw.vector(isReal ? n : 2 * n);
        const peers = fft(`${name}(${isReal ? 'a' : 'z'})`);
        return { inputs: { a: new Matrix(1, x.length, x) }, run: () => signal[name](x), peers };
      },
    };
  },
  'FFT by row': (draw) => transform(draw, draw.sides(1000, 2e6), '', AXES[1]),
  'FFT by column': (draw) => transform(draw, draw.sides(1000, 2e6), '', AXES[0]),
  'FFT in 2-D': (draw) => transform(draw, draw.sides(1000, 2e6), '2'),
  convolutions(draw) {
    const n = draw.size(100, 1e6);
    const m = draw.between(3, Math.min(n, 1e4));
    return {
      label: `${n} by ${m}`,
      make() {
        const [x, h] = [draw.vector(n), draw.vector(m)];
        const direct = { NumPy: { python: 'np.convolve(x, h)' } };
        const peers = { ...(n * m < 1e8 && direct), ...scipy('signal.oaconvolve(x, h)') };
        return { inputs: { x, h }, run: () => signal.convolve(x, h), peers };
      },
    };
  },
  'recursive filters'(draw) {
    const [n, order] = [draw.inFloat64().size(100, 2e6), draw.between(1, 10)];
    return {
      label: `order ${order}, ${n}`,
      make() {
        const [x, filter] = [draw.vector(n), signal.butterworth(order, 0.3)];
        const setup = `from scipy import signal; b, a = signal.butter(${order}, 0.3)`;
        const peers = scipy('signal.lfilter(b, a, x)', { setup });
        return { inputs: { x }, run: () => filter.apply(x), peers };
      },
    };
  },
  'rolling statistics'(draw) {
    const n = draw.size(100, 1e6);
    const window = draw.between(3, Math.min(n / 2, 1000));
    const name = draw.pick(['mean', 'std', 'max', 'median'] as const);
    return {
      label: `${name} of ${window}, ${n}`,
      make() {
        const x = draw.vector(n);
        const peers = polars(`s.rolling_${name}(${window})`);
        return { inputs: { x }, run: () => signal.rolling(x, window, name), peers };
      },
    };
  },
};
