// node examples/portfolio.js
// The efficient frontier of a long-only portfolio, from simulated monthly returns.
import { covariance, MultivariateNormal, QPSolver, Random, SymmetricMatrix, vec } from 'corvec';

const names = ['bonds', 'utilities', 'industry', 'software', 'biotech'];
const sensitivity = [[0.002], [0.015], [0.035], [0.05], [0.04]];
const market = SymmetricMatrix.rankUpdate(sensitivity).add(
  SymmetricMatrix.diagonal([1e-4, 4e-4, 6e-4, 15e-4, 40e-4]),
);
const history = new MultivariateNormal([0.002, 0.005, 0.008, 0.012, 0.011], market).sample(
  1200,
  new Random(1),
);
const [returns, risk] = [history.mean({ by: 'column' }), covariance(history)];

const solver = new QPSolver({
  Q: risk,
  A: [names.map(() => 1)],
  rowLower: 1,
  rowUpper: 1,
  lower: 0,
});
const percent = (/** @type {number} */ share) => `${(100 * share).toFixed(1)}%`.padStart(10);

console.log(['return', 'risk', ...names].map((name) => name.padStart(10)).join(''));
for (const appetite of [0, 0.02, 0.05, 0.1, 0.2, 0.5, 5]) {
  const { x } = solver.update({ c: vec.mul(returns, -appetite) });
  console.log(
    [vec.dot(returns, x), Math.sqrt(vec.dot(x, risk.matmul(x))), ...vec.abs(x)]
      .map(percent)
      .join(''),
  );
}
