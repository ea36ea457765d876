import { distributions, Random, vec } from 'corvec';
import { expect, test } from 'vitest';

// The density and the smaller tail at x, computed to 60 digits with mpmath.
const KNOWN = [
  ['normal', [{}], -37, 2.12000655152461e-298, 5.72557122252458e-300, 'cdf'],
  ['normal', [{}], -3.1, 0.00326681905619992, 0.000967603213218357, 'cdf'],
  ['normal', [{}], -0.2, 0.391042693975456, 0.420740290560897, 'cdf'],
  [
    'logNormal',
    [{ logMean: 1, logStd: 0.5 }],
    1e-7,
    2.39889911520643e-248,
    3.50047362435469e-257,
    'cdf',
  ],
  ['logNormal', [{ logMean: 1, logStd: 0.5 }], 2, 0.330464565983484, 0.26970493073491, 'cdf'],
  [
    'logNormal',
    [{ logMean: 1, logStd: 0.5 }],
    100000000.0,
    2.0065925451908e-272,
    2.87724638581256e-266,
    'survival',
  ],
  ['studentT', [0.3], -1e200, 1.04850217015157e-261, 3.49500723383858e-61, 'cdf'],
  ['studentT', [0.3], 2, 0.0406270078065435, 0.282134849480391, 'survival'],
  ['studentT', [7], -1e30, 9.24364473448274e-238, 1.32052067635468e-208, 'cdf'],
  ['studentT', [7], 0.1, 0.382799334260551, 0.461574029802396, 'survival'],
  ['studentT', [1000000000000.0], -35, 3.94039775298611e-267, 1.1249111291785e-268, 'cdf'],
  ['studentT', [1000000000000.0], 1.5, 0.129517595665878, 0.0668072012690159, 'survival'],
  ['gamma', [0.01, 2], 1e-200, 9.98759606065766e195, 0.00998759606065766, 'cdf'],
  ['gamma', [0.01, 2], 1200, 2.36800379384319e-266, 4.72821896466299e-266, 'survival'],
  ['gamma', [150, 1.7], 2, 1.56456752202639e-251, 2.10246993857451e-253, 'cdf'],
  ['gamma', [150, 1.7], 240, 0.0155300375343465, 0.239561705316987, 'cdf'],
  ['gamma', [150, 1.7], 1700, 7.83911478151326e-249, 1.56565938672764e-248, 'survival'],
  [
    'gamma',
    [1000000000000.0, 1],
    999970000000.0,
    1.46048634253065e-202,
    4.86275080553682e-198,
    'cdf',
  ],
  [
    'gamma',
    [1000000000000.0, 1],
    1000000500000.0,
    3.52065165401071e-7,
    0.308537450709657,
    'survival',
  ],
  ['beta', [0.5, 1000000.0], 1e-100, 5.64189513024063e52, 1.12837902604813e-47, 'cdf'],
  ['beta', [0.5, 1000000.0], 0.0006, 5.10171985604567e-257, 5.09442306086191e-263, 'survival'],
  ['beta', [3, 1000000000.0], 4e-9, 146525110.963348, 0.238103303795243, 'survival'],
  ['beta', [100000.0, 300000.0], 0.23, 2.57923274811896e-190, 5.70347778035236e-195, 'cdf'],
  ['beta', [100000.0, 300000.0], 0.2501, 576.357048785874, 0.441702230531984, 'survival'],
  ['beta', [100000.0, 300000.0], 0.27, 3.96571046079008e-177, 9.75852661499492e-182, 'survival'],
  ['f', [3, 20], 1e-100, 2.14958598137138e-50, 1.43305732091425e-150, 'cdf'],
  ['f', [3, 20], 1.5, 0.255173417811944, 0.245052011593967, 'survival'],
  ['f', [3, 20], 1e25, 6.4166055415841e-266, 6.4166055415841e-242, 'survival'],
  ['f', [50, 100000.0], 1.1, 1.60708674895957, 0.291072165146085, 'survival'],
  ['f', [50, 100000.0], 30, 1.39812655183048e-277, 5.86377294867164e-279, 'survival'],
  ['binomial', [1000000000.0, 1e-8], 2, 0.00226999641775435, 0.00276939562471172, 'cdf'],
  ['binomial', [1000000000.0, 1e-8], 9, 0.125110036221573, 0.457929713846302, 'cdf'],
  ['binomial', [1000000000.0, 1e-8], 250, 1.40428847663276e-247, 5.82592309877236e-249, 'survival'],
  ['binomial', [100000.0, 0.4], 35000, 4.01472226625217e-233, 2.08590690469284e-232, 'cdf'],
  ['binomial', [100000.0, 0.4], 40010, 0.00256968836534433, 0.472896268952537, 'survival'],
  ['poisson', [4], 3, 0.195366814813165, 0.433470120366709, 'cdf'],
  ['poisson', [4], 200, 5.9969675374634e-257, 1.21753355255117e-258, 'survival'],
  ['poisson', [1000000.0], 965000, 2.78229386423717e-273, 7.94316394782817e-272, 'cdf'],
  ['poisson', [1000000.0], 1000500, 0.000351984645212592, 0.30831756345479, 'survival'],
];

const isCount = (name) => name === 'binomial' || name === 'poisson';

test.each(KNOWN)('%s%j at %d is right to 1e-12', (name, parameters, x, density, tail, side) => {
  const d = distributions[name](...parameters);
  expect([d.pdf(x) / density, d[side]([x])[0] / tail, d.cdf(x) + d.survival(x)]).toBeNear(
    [1, 1, 1],
    1e-12,
  );
  expect(d.logPdf(x)).toBeNear(Math.log(density), 1e-12);
  const back = d[side === 'cdf' ? 'quantile' : 'inverseSurvival'](
    isCount(name) ? d[side](x) : tail,
  );
  expect(back / x).toBeNear(1, 1e-12);
});

test('the normal quantile inverts the cdf over the whole range', () => {
  const [normal, z] = [distributions.normal(), vec.ramp(10_001).map((k) => -0.5 - 0.0037 * k)];
  expect(vec.div(normal.quantile(normal.cdf(z)), z)).toBeNear(
    z.map(() => 1),
    2e-14,
  );
});

test('quantiles invert the tails for any shapes', () => {
  const random = new Random(1);
  for (let k = 0; k < 3000; k++) {
    const [a, b] = vec.pow(10, random.uniform(2, { low: -2, high: k % 3 ? 2 : 7 }));
    const name = ['beta', 'f', 'gamma', 'studentT'][k % 4];
    const [d, p] = [distributions[name](a, b), 10 ** -(305 * random.uniform() ** 3)];
    const [inverse, tail] = k % 8 < 4 ? ['quantile', 'cdf'] : ['inverseSurvival', 'survival'];
    const x = Math.max(Math.min(d[inverse](p), 1e300), -1e300);
    const slack =
      Math.abs(x) === 1e300
        ? [0, x * Infinity]
        : [-1, 1].map((side) => side * (2e-12 * Math.abs(x) + 1e-290));
    const ends = slack.map((shift) => d[tail](x + shift));
    expect(
      Math.min(...ends) <= p && p <= Math.max(...ends),
      `${name}(${a}, ${b}).${inverse}(${p}) is ${x}`,
    ).toBe(true);
  }
  expect(distributions.beta(2, 3).quantile(6e-310) / 1e-155).toBeNear(1, 1e-12);
});

const ALL = [
  ['normal', { mean: 2, std: 3 }],
  ['logNormal', { logMean: 1, logStd: 0.3 }],
  ['studentT', 9],
  ['chiSquared', 1],
  ['f', 3, 20],
  ['gamma', 0.2, 3],
  ['gamma', 500],
  ['beta', 0.3, 2],
  ['exponential', { rate: 3 }],
  ['uniform', { low: -1, high: 3 }],
  ['binomial', 12, 0.3],
  ['binomial', 40, 0.7],
  ['binomial', 1e9, 0.5],
  ['poisson', 0.3],
  ['poisson', 10],
  ['poisson', 5000],
].map(([name, ...parameters]) => distributions[name](...parameters));

test.each(ALL)('samples follow $name $parameters, however they are split', async (d) => {
  const n = 40_000;
  const sample = d.sample(n, new Random(1));
  for (const p of [0.002, 0.1, 0.3, 0.5, 0.7, 0.9, 0.998]) {
    const x = d.quantile(p);
    const share = d.cdf(x);
    expect(vec.nonzero(vec.lessEqual(sample, x)).length / n).toBeNear(
      share,
      4 * Math.sqrt((share * (1 - share)) / n),
    );
  }
  expect(vec.mean(sample)).toBeNear(d.mean, (4 * d.std) / Math.sqrt(n));
  expect(vec.variance(sample) / d.variance).toBeNear(1, 0.1);
  const random = new Random(1);
  expect([...d.sample(3, random), ...(await d.sampleAsync(300, random))]).toEqual([
    ...sample.subarray(0, 303),
  ]);
});

test.each(ALL)('the ends of $name $parameters', (d) => {
  const ends = [-Infinity, Infinity, NaN];
  expect([...d.cdf(ends), ...d.survival(ends), ...d.pdf(ends)]).toEqual([
    0,
    1,
    NaN,
    1,
    0,
    NaN,
    0,
    0,
    NaN,
  ]);
  const [low, high, none] = d.quantile([0, 1, NaN]);
  expect([d.survival(high), d.cdf(low - 1), none]).toEqual([0, 0, NaN]);
  expect([...d.inverseSurvival([1, 0])]).toEqual([low, high]);
  expect(() => d.quantile([0.5, 1.5])).toFailWith('ERR_OUT_OF_DOMAIN', 'p[1]');
});

test('edge cases have their closed forms', () => {
  const { beta, binomial, f, gamma, poisson, studentT } = distributions;
  expect([0.5, 1, 2].map((shape) => gamma(shape, 2).pdf(0))).toEqual([Infinity, 0.5, 0]);
  expect([
    beta(1, 3).pdf(0),
    f(2, 5).pdf(0),
    studentT(1).pdf(0),
    studentT(3).quantile(0.5),
  ]).toBeNear([3, 1, 1 / Math.PI, 0], 1e-14);
  expect(studentT(Infinity).cdf(-9)).toBe(distributions.normal().cdf(-9));
  expect([
    binomial(5, 0).pdf(0),
    binomial(5, 1).pdf(5),
    binomial(0, 1).pdf(0),
    poisson(0).pdf(0),
  ]).toEqual([1, 1, 1, 1]);
  expect([
    binomial(5, 0).pdf(2),
    binomial(5, 1).cdf(4),
    poisson(0).pdf(20),
    poisson(2).pdf(0.5),
  ]).toEqual([0, 0, 0, 0]);
  expect([...binomial(2, 0.5).quantile([0.25, 0.26, 0.75])]).toEqual([0, 1, 1]);
  expect(() => gamma(0)).toFailWith('ERR_INVALID_VALUE', 'shape must be above 0');
  expect(() => binomial(3, 1.5)).toFailWith('ERR_INVALID_VALUE', 'p must be');
});
