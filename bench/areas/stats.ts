import {
  CubicSpline,
  covariance,
  Matrix,
  MultivariateNormal,
  Random,
  SymmetricMatrix,
  vec,
} from 'corvec';
import { sizeLabel, uniform } from '../harness/data.js';
import type { Suite } from '../harness/suite.js';

export const title = 'Distributions and splines';
export const notes = `
Distributions and splines are made beforehand on both sides. Random outputs cannot agree number by
number, so their second moments are compared. NumPy samples with its quickest method, Cholesky.
`;

async function normal(suite: Suite, d: number): Promise<void> {
  const n = 1e5;
  const cov = SymmetricMatrix.rankUpdate(new Matrix(d, d, uniform(d * d, 1, -1, 1)), {
    alpha: 1 / d,
  })
    .shiftDiagonal(1)
    .toDense();
  const mean = uniform(d, 2);
  const [distribution, random] = [new MultivariateNormal(mean, cov), new Random(1)];
  await suite.compare(`log density, 10⁵ points, d = ${d}`, () => {
    const x = new Matrix(n, d, uniform(n * d, 3));
    const setup = 'from scipy import stats; frozen = stats.multivariate_normal(mean, cov)';
    return {
      inputs: { mean, cov, x },
      run: () => distribution.logPdf(x),
      peers: { SciPy: { python: 'frozen.logpdf(x)', setup, target: d === 10 ? 3 : 1.5 } },
    };
  });
  await suite.compare(`sampling, 10⁵ points, d = ${d}`, () => ({
    inputs: { mean, cov },
    run: () => distribution.sample(n, random),
    output: (sample) => covariance(sample).toDense(),
    tolerance: 0.03,
    peers: {
      NumPy: {
        python: `rng.multivariate_normal(mean, cov, ${n}, method='cholesky', check_valid='ignore')`,
        setup: 'rng = np.random.default_rng(1)',
        output: 'np.cov(result.T)',
        target: 3,
      },
    },
  }));
}

async function covariances(suite: Suite, rows: number, cols: number): Promise<void> {
  await suite.compare(`covariance, ${sizeLabel(rows)} rows of ${cols}`, () => {
    const x = new Matrix(rows, cols, uniform(rows * cols, 1));
    return {
      inputs: { x },
      run: () => covariance(x),
      output: (result) => result.toDense(),
      peers: { NumPy: { python: 'np.cov(x, rowvar=False)', target: 1.5 } },
    };
  });
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const d of [10, 100]) await normal(suite, d);
  for (const cols of [10, 100]) await covariances(suite, 1e5, cols);
  await covariances(suite, 1e4, 500);
  await suite.compare('normal numbers, 10⁷', () => {
    const [random, out] = [new Random(1), new Float64Array(1e7)];
    return {
      run: () => random.normal(out),
      output: (x) => vec.variance(x),
      tolerance: 0.003,
      peers: {
        NumPy: {
          python: 'rng.standard_normal(out=out)',
          setup: 'rng = np.random.default_rng(1); out = np.empty(10**7)',
          output: 'result.var()',
          target: 4,
        },
      },
    };
  });
  const setup = 'from scipy.interpolate import CubicSpline';
  for (const isSorted of [false, true]) {
    await suite.compare(
      `spline at 10⁶ ${isSorted ? 'sorted' : 'unsorted'} points, 1000 knots`,
      () => {
        const [knots, y] = [vec.cumsum(uniform(1000, 1, 0.01, 1)), uniform(1000, 2)];
        const x = uniform(1e6, 3, knots[0], knots[999]);
        if (isSorted) x.sort();
        const spline = new CubicSpline(knots, y);
        return {
          inputs: { knots, y, x },
          run: () => spline.evaluate(x),
          peers: {
            SciPy: {
              python: 'spline(x)',
              setup: `${setup}; spline = CubicSpline(knots, y, bc_type='natural')`,
              target: isSorted ? 4 : 8,
            },
          },
        };
      },
    );
  }
  await suite.compare('spline fit, 10⁶ knots', () => {
    const [knots, y] = [vec.cumsum(uniform(1e6, 1, 0.01, 1)), uniform(1e6, 2)];
    const x = uniform(1000, 3, knots[0], knots[1e6 - 1]);
    return {
      inputs: { knots, y, x },
      run: () => new CubicSpline(knots, y),
      output: (spline) => spline.evaluate(x),
      peers: {
        SciPy: {
          python: "CubicSpline(knots, y, bc_type='natural')",
          setup,
          output: 'result(x)',
          target: 3,
        },
      },
    };
  });
}
