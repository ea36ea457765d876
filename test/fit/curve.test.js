import { inspect } from 'node:util';
import { fit, minimize, Random, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { digits, MODELS, named } from '../support/nist.js';

const range = (first, last, n) => vec.ramp(n).map((k) => first + ((last - first) * k) / (n - 1));
const values = (found) => Object.values(found.parameters);
const x = range(0, 4, 60);
const noise = new Random(1).normal(60, { std: 0.02 });
const y = x.map((t, i) => 2.5 * Math.exp(-1.3 * t) + 0.5 + noise[i]);
const [DECAY, start] = ['a * exp(-b * x) + c', { a: 1, b: 1, c: 0 }];
const FORMS = [
  ['a formula', (source) => source],
  ['a function', vec.compile],
];

describe.each(FORMS)('%s', (_, form) => {
  test('that is linear gives what fit.linear does', () => {
    const weights = x.map((t) => Math.floor(t));
    const wanted = fit.polynomial(x, y, 2, { weights });
    const found = fit.curve(form('a + b * x + c * x ** 2'), { x }, y, { start, weights });
    expect(values(found)).toBeNear(wanted.coefficients, 1e-9);
    expect(found.covariance).toBeNear(wanted.covariance, 1e-10);
    expect(found.residuals).toBeNear(wanted.residuals, 1e-9);
    expect(found.rSquared).toBeNear(wanted.rSquared, 1e-9);
    expect(Object.values(found.confidenceIntervals().lower)).toBeNear(
      wanted.confidenceIntervals().lower,
      1e-8,
    );
    expect(found.predict({ x: [7] })).toBeNear(wanted.predict([7]), 1e-8);
  });

  test.each([
    ['BoxBOD', range(1, 10, 7), [210, 0.5], 10, [1, 1]],
    ['BoxBOD', range(1, 10, 7), [210, 0.5], 10, [1, 20]],
    ['Eckerle', range(400, 500, 60), [1.5, 4, 451], 0.003, [1, 10, 480]],
    ['Rat43', range(1, 15, 15), [700, 5, 0.75, 1.3], 15, [100, 10, 1, 1]],
    [
      'Thurber',
      range(-3, 2, 37),
      [1290, 1490, 580, 75, 0.97, 0.4, 0.05],
      10,
      [1000, 1000, 400, 40, 0.7, 0.3, 0.03],
    ],
    ['MGH10', range(50, 125, 16), [0.006, 6000, 340], 2, [1, 1e5, 1e4]],
  ])('of the kind of %s is fitted from afar', (name, t, truth, std, far) => {
    const data = vec.add(
      vec.compile(MODELS[name])({ x: t, ...named(truth) }),
      new Random(2).normal(t.length, { std }),
    );
    const [near, found] = [truth, far].map((from) =>
      fit.curve(form(MODELS[name]), { x: t }, data, { start: named(from) }),
    );
    expect(found.status).toBe('optimal');
    expect(digits(values(found), values(near))).toBeGreaterThan(6);
  });

  test('fits the same in any units, and with an offset', () => {
    const peak = form('h * exp(-((x - m) / w) ** 2)');
    const data = x.map((t, i) => Math.exp(-((t - 2) ** 2)) + noise[i]);
    const plain = fit.curve(peak, { x }, data, { start: { h: 2, m: 1.5, w: 0.7 } });
    for (const [unit, offset, factor] of [
      [1e-12, 0, 1e150],
      [1e12, 0, 1e-150],
      [59, 1.7e9, 1],
    ]) {
      const found = fit.curve(peak, { x: x.map((t) => offset + unit * t) }, vec.mul(data, factor), {
        start: { h: 2 * factor, m: offset + 1.5 * unit, w: 0.7 * unit },
      });
      const [{ h, m, w }, errors] = [found.parameters, found.standardErrors];
      expect(found.status).toBe('optimal');
      expect([h / factor, (m - offset) / unit, w / unit]).toBeNear(values(plain), 1e-7);
      expect([errors.h / factor, errors.m / unit, errors.w / unit]).toBeNear(
        Object.values(plain.standardErrors),
        1e-8,
      );
    }
  });

  test('at a bound is the fit with that parameter fixed', () => {
    const bounded = fit.curve(form(DECAY), { x }, y, {
      start,
      upper: { b: 1.1 },
      lower: { a: 0, c: 0 },
    });
    const fixed = fit.curve(form(DECAY), { x }, y, { start: { ...start, b: 1.1 }, fixed: ['b'] });
    expect([
      bounded.status,
      bounded.atBounds,
      fixed.standardErrors.b,
      fixed.degreesOfFreedom,
    ]).toEqual(['optimal', ['b'], 0, 58]);
    expect(values(bounded)).toBeNear(values(fixed), 1e-9);
    expect(fit.curve(form(DECAY), { x }, y, { start, fixed: { b: 1.1 } }).parameters).toEqual(
      fixed.parameters,
    );
  });

  test('flags what the data cannot tell apart', () => {
    const found = fit.curve(form('a * exp(d - b * x) + c'), { x }, y, {
      start: { ...start, d: 0 },
    });
    const plain = fit.curve(DECAY, { x }, y, { start });
    expect([found.status, found.undetermined, found.standardErrors.a]).toEqual([
      'optimal',
      ['a', 'd'],
      Infinity,
    ]);
    expect(found.standardErrors.b).toBeNear(plain.standardErrors.b, 1e-8);
    expect(inspect(found)).toContain('do not determine a and d');
  });

  test('confirms a minimum at which the Jacobian is singular', () => {
    // Jennrich and Sampson's problem, with the published minimum.
    const t = range(1, 10, 10);
    const solve = (first, options) =>
      fit.curve(
        form('exp(a * t) + exp(b * t)'),
        { t },
        t.map((k) => 2 + 2 * k),
        { start: first, ...options },
      );
    const found = solve({ a: 0.3, b: 0.4 });
    expect(found.status).toBe('optimal');
    expect(values(found)).toBeNear([0.2578, 0.2578], 5e-5);
    expect(found.cost).toBeNear(124.362, 5e-4);
    expect(solve({ a: 0.3, b: -5000 }).status).toBe('numerical-trouble');
  });

  test('does not call a plateau or an endless valley converged', () => {
    const lost = fit.curve(form('a * exp(-(x - b) ** 2) + c'), { x }, y, {
      start: { a: 1, b: 500, c: 0 },
    });
    expect([lost.status, lost.undetermined]).toEqual(['numerical-trouble', ['a', 'b']]);
    const endless = fit.curve(form('a * (1 - exp(-b * x))'), { x }, vec.mul(x, x), {
      start: { a: 1, b: 1 },
      lower: { b: 0 },
      maxIterations: 400,
    });
    expect(inspect(endless)).toContain('NOT CONVERGED');
  });

  test('leaves a start at which two terms are equal', () => {
    const data = x.map((t) => Math.exp(-t) + Math.exp(-5 * t));
    const found = fit.curve(form('exp(-a * x) + exp(-b * x)'), { x }, data, {
      start: { a: 2, b: 2 },
    });
    expect(vec.sort(values(found))).toBeNear([1, 5], 1e-8);
  });
});

test.each([
  ...'abs sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh erf erfc lgamma'
    .split(' ')
    .map((name) => `${name}(p * x)`),
  ...'pow atan2 hypot rem mod min max'
    .split(' ')
    .flatMap((name) => [`${name}(p, x)`, `${name}(x, p)`]),
  'lgamma(-3 * p - x / 9)',
  'lgamma(90 * p * x)',
  'clamp(x, p / 2, p) + clamp(p, x, 1)',
  'axpy(p, p * x, -p) + floor(x + p)',
  'x > 0.5 ? p * x : p / (p - x - 1)',
  'x > 0.5 ? sqrt(p * (x - 0.5)) : 0',
  '(x - 0.1) ** p + sqrt(p * (x - 0.1))',
  'p / (1 + exp(2000 * p * x - 200))',
])('the derivative of %s is that of differences', (source) => {
  const [t, f] = [range(0.1, 0.9, 9), vec.compile(source)];
  for (const k of t.keys()) {
    // With one point of weight 1, the standard error is the reciprocal of the derivative's size.
    const weights = t.map((_, i) => Number(i === k));
    const found = fit.curve(`(${source}) + 9 * p`, { x: t }, t, {
      start: { p: 0.77 },
      weights,
      absoluteWeights: true,
      maxIterations: 0,
    });
    const slope = (f({ x: t, p: 0.77 + 1e-7 })[k] - f({ x: t, p: 0.77 - 1e-7 })[k]) / 2e-7 + 9;
    expect(Math.abs(slope) * found.standardErrors.p).toBeNear(1, 1e-6);
  }
});

const RHO = {
  huber: (z) => (z > 1 ? 2 * Math.sqrt(z) - 1 : z),
  'soft-l1': (z) => 2 * (Math.sqrt(1 + z) - 1),
  cauchy: Math.log1p,
  arctan: Math.atan,
};

test.each(Object.keys(RHO))(
  'the %s loss minimises its sum, and resists outliers in any unit',
  (loss) => {
    const spoilt = y.map((value, i) => (i % 10 === 5 ? value + 4 : value));
    const found = fit.curve(DECAY, { x }, spoilt, { start, loss, lossScale: 0.1 });
    const cost = ([a, b, c]) =>
      x.reduce(
        (sum, t, i) => sum + 0.01 * RHO[loss](((spoilt[i] - a * Math.exp(-b * t) - c) / 0.1) ** 2),
        0,
      );
    const wanted = minimize(cost, [2.5, 1.3, 0.5]);
    expect([...values(found), found.cost]).toBeNear([...wanted.x, wanted.value], 1e-6);
    const clean = fit.curve(DECAY, { x }, y, { start });
    const scaled = fit.curve(DECAY, { x }, vec.mul(spoilt, 1e-6), {
      start: { a: 1e-6, b: 1, c: 0 },
      loss,
    });
    expect(scaled.status).toBe('optimal');
    expect(scaled.parameters.b).toBeNear(clean.parameters.b, 2 * clean.standardErrors.b);
    expect(scaled.standardErrors.b / clean.standardErrors.b).toBeNear(1.2, 0.5);
  },
);

test('a function may give its Jacobian, return promises, and is never called outside the bounds', async () => {
  const wanted = values(fit.curve(DECAY, x, y, { start, lower: { c: 0.6 } }));
  const model = (t, { a, b, c }) =>
    c < 0.6 ? expect.fail('outside') : t.map((s) => a * Math.exp(-b * s) + c);
  const jacobian = (t, { a, b }) => ({
    a: t.map((s) => Math.exp(-b * s)),
    b: t.map((s) => -a * s * Math.exp(-b * s)),
    c: 1,
  });
  for (const more of [{}, { jacobian }]) {
    const found = await fit.curveAsync(async (...args) => model(...args), x, y, {
      start,
      lower: { c: 0.6 },
      ...more,
    });
    expect(values(found)).toBeNear(wanted, 1e-8);
  }
});

test('data that are all zero, and a model in single precision, converge', () => {
  const none = fit.curve('a * x + b', [1, 2, 3], [0, 0, 0], { start: { a: 1, b: 1 } });
  const single = fit.curve(
    (t, { a, b, c }) => Float32Array.from(t, (s) => a * Math.exp(-b * s) + c),
    x,
    y,
    { start },
  );
  expect([none.status, single.status]).toEqual(['optimal', 'optimal']);
  expect(values(none)).toBeNear([0, 0], 1e-15);
  expect(values(single)).toBeNear(values(fit.curve(DECAY, x, y, { start })), 1e-5);
});

test('many points give the same bits sync and async, which copies its input', async () => {
  const t = range(0, 4, 30_001);
  const data = vec.add(
    vec.compile(DECAY)({ x: t, a: 2, b: 3, c: 1 }),
    new Random(3).normal(t.length, { std: 0.1 }),
  );
  const [now, later] = [
    fit.curve(DECAY, t, data, { start }),
    fit.curveAsync(DECAY, t, data, { start }),
  ];
  t.fill(NaN);
  data.fill(NaN);
  expect((await later).parameters).toEqual(now.parameters);
  expect(values(now)).toBeNear([2, 3, 1], 0.03);
  expect(JSON.parse(JSON.stringify(now)).covariance).toEqual(now.covariance.toArray());
});

test('limits and the callback end it', () => {
  const statusWith = (options) => fit.curve(DECAY, x, y, { start, ...options }).status;
  const limits = [
    { maxIterations: 1 },
    { maxEvaluations: 1 },
    { timeLimit: 0 },
    { onStep: ({ iterations }) => iterations < 2 },
  ];
  expect(limits.map(statusWith)).toEqual([
    'iteration-limit',
    'call-limit',
    'time-limit',
    'stopped',
  ]);
});

test.each([
  [DECAY, { x: x.with(7, NaN) }, { start }, 'ERR_NOT_FINITE', 'x[7]'],
  [
    'a * log(3 - x)',
    { x },
    { start: { a: 1 } },
    'ERR_NOT_FINITE',
    'NaN in row 45 at the start, a = 1',
  ],
  [vec.compile('a / x'), { x }, { start: { a: 1 } }, 'ERR_NOT_FINITE', 'is Infinity in row 0'],
  ['sqrt(a) * x', { x }, { start: { a: 0 } }, 'ERR_NOT_FINITE', "by 'a' is Infinity in row 1"],
  [DECAY, { x }, { start: { ...start, b: NaN } }, 'ERR_NOT_FINITE', 'start.b'],
  [DECAY, { x }, { start: { a: 1, b: 1 } }, 'ERR_INVALID_VALUE', "uses 'c'"],
  [DECAY, { x }, { start: { ...start, d: 1 } }, 'ERR_INVALID_VALUE', "has 'd'"],
  [DECAY, { x }, { start, lower: { k: 0 } }, 'ERR_INVALID_VALUE', '"k"'],
  [DECAY, { x }, { start, lower: { a: 2 }, upper: { a: 1 } }, 'ERR_INVALID_VALUE', 'lower.a'],
  [DECAY, { x, a: x }, { start }, 'ERR_DUPLICATE', "'a'"],
  [DECAY, { x: [1, 2] }, { start }, 'ERR_DIMENSION', 'x must have length 60'],
  [DECAY, { x }, { start, weights: x.map((t) => Number(t === 0)) }, 'ERR_EMPTY', '3 parameters'],
  [() => 1, { x }, { start }, 'ERR_INVALID_TYPE', 'a value for each point'],
])('bad input %# names its cause', (model, data, options, code, text) => {
  expect(() => fit.curve(model, data, y, options)).toFailWith(code, text);
});
