import { fit, hypothesis, Matrix, Random, type TestResult, vec } from 'corvec';
import type { Suite } from '../../harness/suite.js';

const SETUP = `
import statsmodels.api as sm
from sklearn.linear_model import LogisticRegression
A = sm.add_constant(X)
def learn(solver):
    model = LogisticRegression(C=np.inf, solver=solver, tol=1e-9, max_iter=1000).fit(X, y)
    return np.concatenate([model.intercept_, model.coef_[0]])
`;

/** Each column is `correlation` times the one before it, plus noise. */
function table(random: Random, rows: number, cols: number, correlation: number): Matrix {
  const data = random.normal(rows * cols);
  for (let k = 0; k < data.length; k++) {
    if (k % cols > 0)
      data[k] = correlation * data[k - 1] + Math.sqrt(1 - correlation ** 2) * data[k];
  }
  return new Matrix(rows, cols, data);
}

export async function logistic(suite: Suite): Promise<void> {
  for (const [label, correlation] of Object.entries({ independent: 0, correlated: 0.8 })) {
    await suite.compare(`logistic regression, 10⁵×50, ${label} columns`, () => {
      const random = new Random(1);
      const X = table(random, 1e5, 50, correlation);
      const odds = vec.exp(X.matmul(random.normal(50, { std: 0.3 })));
      const y = Float64Array.from(
        vec.less(random.uniform(X.rows), vec.div(odds, vec.add(odds, 1))),
      );
      const peer = (python: string) => ({ python, setup: SETUP, target: 2 });
      return {
        inputs: { X, y },
        run: () => fit.logistic(X, y).coefficients,
        tolerance: 1e-6,
        peers: {
          'scikit-learn, L-BFGS': peer("learn('lbfgs')"),
          'scikit-learn, Newton': peer("learn('newton-cholesky')"),
          statsmodels: peer('sm.Logit(y, A, check_rank=False).fit(disp=0).params'),
        },
      };
    });
  }
}

const RANK_TESTS: Record<string, [string, (x: Float64Array, y: Float64Array) => TestResult]> = {
  'Mann-Whitney test': ['mannwhitneyu', hypothesis.mannWhitney],
  'Wilcoxon test': ['wilcoxon', hypothesis.wilcoxon],
  'Kolmogorov-Smirnov test': ['ks_2samp', hypothesis.kolmogorovSmirnov],
  "Spearman's correlation": [
    'spearmanr',
    (x, y) => hypothesis.correlation(x, y, { method: 'spearman' }),
  ],
};

export async function rankTests(suite: Suite): Promise<void> {
  for (const [name, [peer, test]] of Object.entries(RANK_TESTS)) {
    for (const isTied of [false, true]) {
      await suite.compare(`${name}, two samples of 10⁶${isTied ? ', rounded' : ''}`, () => {
        const [x, y] = [1, 2]
          .map((seed) => new Random(seed).normal(1e6, { std: 100 }))
          .map((sample) => (isTied ? vec.round(sample) : sample));
        return {
          inputs: { x, y },
          run: () => Float64Array.of(test(x, y).pValue),
          tolerance: 1e-9,
          peers: {
            SciPy: {
              python: `stats.${peer}(x, y).pvalue`,
              setup: 'from scipy import stats',
              target: 2,
            },
          },
        };
      });
    }
  }
}
