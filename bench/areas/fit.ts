import { distributions, fit, Matrix, MultivariateNormal, minimize, pca, Random, vec } from 'corvec';
import { sizeLabel, uniform } from '../harness/data.js';
import type { Suite } from '../harness/suite.js';
import { logistic, rankTests } from './fit/inference.js';

export const title = 'Fitting and inference';
export const notes = `
Both sides fit a curve from the same start with their default tolerances, and corvec's is the tighter.
corvec keeps the last formula that it compiled, so that is not timed. Its regressions include the
standard errors and p values, which \`lstsq\` does not compute; NumPy's driver is \`gelsd\`. On
Rosenbrock's function, corvec's default tolerance ends within 10⁻¹² of the minimum, and SciPy gets the
loosest power of ten that does the same at both sizes. With its own default it stops sooner, with far fewer digits.
In logistic regression, scikit-learn has no penalty and a tolerance of 10⁻⁹, so that all agree to six digits. It computes
no standard errors, which corvec's time includes.
Distributions are compared with the bare functions of \`scipy.special\`, which are quicker than those of
\`scipy.stats\`. Fits and minima are timed after a second of warm-up; until V8 has compiled their loops,
they are slower.
`;

const WARM_UP_MILLISECONDS = 1000;
const PEAKS = 'a * exp(-((x - b) / c) ** 2) + d * exp(-((x - e) / f) ** 2)';
const PYTHON_PEAKS = `
from scipy.optimize import curve_fit
def model(x, a, b, c, d, e, f):
    return a * np.exp(-((x - b) / c) ** 2) + d * np.exp(-((x - e) / f) ** 2)
def jacobian(x, a, b, c, d, e, f):
    u, v = (x - b) / c, (x - e) / f
    g, h = np.exp(-u * u), np.exp(-v * v)
    p, q = (2 * a / c) * g * u, (2 * d / f) * h * v
    return np.array([g, p, p * u, h, q, q * v])
`;

function warmedUp<Result>(run: () => Result): () => Result {
  for (const end = performance.now() + WARM_UP_MILLISECONDS; performance.now() < end; ) run();
  return run;
}

async function curves(suite: Suite): Promise<void> {
  for (const n of [100, 1e5]) {
    await suite.compare(`two-peak formula, ${sizeLabel(n)} points`, () => {
      const x = vec.mul(vec.ramp(n), 10 / n);
      const clean = vec.compile(PEAKS)({ x, a: 3, b: 4, c: 0.8, d: 2, e: 6.5, f: 1.2 });
      const y = vec.add(clean, new Random(1).normal(n, { std: 0.05 }));
      const start = { a: 2, b: 3.5, c: 1, d: 1.5, e: 7, f: 1 };
      const run = warmedUp(() => fit.curve(PEAKS, { x }, y, { start }));
      const peer = { setup: PYTHON_PEAKS, output: 'result[0]' };
      return {
        inputs: { x, y, start: Object.values(start) },
        run,
        output: ({ parameters }) => Float64Array.from(Object.values(parameters)),
        tolerance: 1e-6,
        peers: {
          SciPy: {
            ...peer,
            python: 'curve_fit(model, x, y, start)',
            target: n > 100 ? 5 : 1,
          },
          'SciPy with a Jacobian': {
            ...peer,
            python: 'curve_fit(model, x, y, start, jac=jacobian, col_deriv=True)',
            target: n > 100 ? undefined : 1,
          },
        },
      };
    });
  }
}

async function linear(suite: Suite): Promise<void> {
  const n = 1e5;
  const table = () => new Matrix(n, 50, uniform(n * 50, 1, -1, 1));
  for (const [rows, cols, target] of [
    [200, 3, 1],
    [n, 50, 1.5],
  ]) {
    await suite.compare(`linear regression, ${sizeLabel(rows)}×${cols}`, () => {
      const X = new Matrix(rows, cols, uniform(rows * cols, 1, -1, 1));
      const y = vec.add(X.matmul(uniform(cols, 2)), uniform(rows, 3));
      const run = warmedUp(() => fit.linear(X, y));
      const setup =
        'from scipy import linalg\nA = np.asfortranarray(np.column_stack([np.ones(len(y)), X]))';
      const byDriver = (driver: string) => ({
        python: `linalg.lstsq(A, y, lapack_driver='${driver}', check_finite=False)[0]`,
        setup,
        target,
      });
      return {
        inputs: { X, y },
        run,
        output: ({ coefficients }) => coefficients,
        peers: {
          NumPy: { python: 'np.linalg.lstsq(A, y, rcond=None)[0]', setup, target },
          'SciPy, gelsy': byDriver('gelsy'),
          'SciPy, gelss': byDriver('gelss'),
        },
      };
    });
  }
  await suite.compare('polynomial of degree 5, 10⁵ points', () => {
    const [x, y] = [uniform(n, 1, -1, 1), uniform(n, 2)];
    return {
      inputs: { x, y },
      run: () => fit.polynomial(x, y, 5),
      output: ({ coefficients }) => coefficients,
      peers: { NumPy: { python: 'np.polynomial.polynomial.polyfit(x, y, 5)' } },
    };
  });
  await suite.compare('principal components with scores, 10⁵×50', () => {
    const X = table();
    const setup = `
def components(X):
    C = X - X.mean(axis=0)
    values, vectors = np.linalg.eigh(C.T @ C / (len(X) - 1))
    return values[::-1], C @ vectors
def by_svd(X):
    u, s, _ = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    return s * s / (len(X) - 1), u * s
`;
    return {
      inputs: { X },
      run: () => pca(X),
      output: ({ explainedVariance }) => explainedVariance,
      peers: {
        'NumPy, SVD': { python: 'by_svd(X)', setup, output: 'result[0]' },
        'NumPy, covariance': { python: 'components(X)', setup, output: 'result[0]' },
      },
    };
  });
}

async function probabilities(suite: Suite): Promise<void> {
  const { normal, studentT, gamma } = distributions;
  const setup = 'from scipy import special, stats';
  const cases = [
    ['normal', normal(), 1e6, 'ndtr(x)', 'ndtri(x)', 2],
    ["Student's t", studentT(7), 1e5, 'stdtr(7, x)', 'stdtrit(7, x)', undefined],
    ['gamma', gamma(3.5), 1e5, 'gammainc(3.5, x)', 'gammaincinv(3.5, x)', undefined],
  ] as const;
  for (const [name, distribution, n, cdf, quantile, target] of cases) {
    for (const [method, python] of [
      ['cdf', cdf],
      ['quantile', quantile],
    ] as const) {
      await suite.compare(`${name} ${method}, ${sizeLabel(n)}`, () => {
        const x = method === 'cdf' ? distribution.sample(n, new Random(1)) : uniform(n, 1);
        return {
          inputs: { x },
          run: () => distribution[method](x),
          tolerance: 1e-10,
          peers: { SciPy: { python: `special.${python}`, setup, target } },
        };
      });
    }
  }
  for (const [name, distribution, python] of [
    ['gamma', gamma(3.5), 'gamma(3.5'],
    ['Poisson', distributions.poisson(40), 'poisson(40'],
  ] as const) {
    await suite.compare(`${name} numbers, 10⁶`, () => ({
      run: () => distribution.sample(1e6, new Random(1)),
      output: (x) => vec.variance(x),
      tolerance: 0.01,
      peers: {
        NumPy: {
          python: `rng.${python}, size=10**6)`,
          setup: 'rng = np.random.default_rng(1)',
          output: 'result.var()',
        },
      },
    }));
  }
  await suite.compare('probability of a box to 10⁻⁵, d = 8', () => {
    const cov = Matrix.from(
      Array.from({ length: 8 }, (_, i) => vec.ramp(8).map((j) => 0.6 ** Math.abs(i - j))),
    );
    const [upper, distribution] = [
      uniform(8, 1, 0, 2),
      new MultivariateNormal(new Float64Array(8), cov),
    ];
    return {
      inputs: { cov, upper },
      run: () => distribution.cdf(upper).value,
      tolerance: 2e-4,
      peers: { SciPy: { python: 'stats.multivariate_normal.cdf(upper, cov=cov)', setup } },
    };
  });
}

/** Rosenbrock's function, chained. */
function valley(x: Float64Array) {
  const gradient = new Float64Array(x.length);
  let value = 0;
  for (let i = 0; i + 1 < x.length; i++) {
    const [bend, miss] = [x[i + 1] - x[i] * x[i], 1 - x[i]];
    value += 100 * bend * bend + miss * miss;
    gradient[i] -= 400 * bend * x[i] + 2 * miss;
    gradient[i + 1] += 200 * bend;
  }
  return { value, gradient };
}

export default async function benchmark(suite: Suite): Promise<void> {
  await curves(suite);
  await linear(suite);
  await logistic(suite);
  await rankTests(suite);
  await probabilities(suite);
  for (const n of [100, 1e4]) {
    await suite.compare(`L-BFGS-B on Rosenbrock's function, ${sizeLabel(n)} variables`, () => {
      const start = uniform(n, 1, 0.8, 1.5);
      return {
        inputs: { start },
        run: warmedUp(() => minimize(valley, start, { lower: 0.5, upper: 1.5 }).x),
        tolerance: 1e-12,
        peers: {
          SciPy: {
            python:
              "o.minimize(o.rosen, start, jac=o.rosen_der, method='L-BFGS-B', bounds=o.Bounds(0.5, 1.5), options=dict(ftol=0, gtol=1e-12)).x",
            target: 1,
            setup: 'from scipy import optimize as o',
          },
        },
      };
    });
  }
}
