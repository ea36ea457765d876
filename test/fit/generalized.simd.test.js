import { inspect } from 'node:util';
import { fit, io, Matrix, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { draws, expectClose, PEER_VALUES } from '../support/draws.js';
import { sameOnAnyThreads } from '../support/threads.js';

const n = 200;
const [dose, age, noise] = [
  draws(1, n, { shift: 3 }),
  draws(2, n, { shift: 50, scale: 5 }),
  draws(4, n),
];
const city = dose.map((_, i) => ['Oslo', 'Bern', 'Rome'][i % 3]);
const X = { dose, age, city };
const level = dose.map((x, i) => x - age[i] / 16 + (city[i] === 'Rome') + 2 * noise[i]);
const [event, count] = [level.map((x) => x > 0), level.map((x) => Math.floor(Math.abs(x + 2)))];
const weights = dose.map((_, i) => 1 + (i % 4));

const wide = new Matrix(8000, 40, draws(5, 8000 * 40));
const signal = vec.add(wide.matmul(draws(6, 40, { scale: 0.2 })), draws(7, 8000, { scale: 1.5 }));
const wideEvent = vec.greater(signal, 0);

const FITS = {
  linear: () => fit.linear(X, level),
  logistic: () => fit.logistic(X, event),
  proportions: () => fit.logistic(X, vec.div(vec.minimum(count, weights), weights), { weights }),
  poisson: () => fit.poisson(X, count),
  'weighted poisson': () => fit.poisson(X, count, { weights }),
  exposure: () => fit.poisson(X, count, { exposure: weights }),
  'wide logistic': () => fit.logistic(wide, wideEvent),
  'wide poisson': () => fit.poisson(wide, vec.floor(vec.abs(vec.add(signal, 3)))),
};

test.each(PEER_VALUES.fits)('%s agrees with statsmodels or scikit-learn', (name, expected) => {
  const model = FITS[name]();
  if (name.startsWith('wide')) return expect(model.coefficients).toBeNear(expected, 1e-11);
  const { values, standardErrors, lower, upper } = model.predictIntervals({
    dose: 1,
    age: 60,
    city: 'Rome',
  });
  const deviances = model.family
    ? [model.deviance, model.nullDeviance]
    : [model.residualSumOfSquares];
  const got = [
    model.coefficients,
    model.standardErrors,
    model.pValues,
    deviances,
    values,
    standardErrors,
    lower,
    upper,
  ];
  expectClose([...vec.concat(got)], expected, 1e-8);
  expect(model.names).toEqual(['intercept', 'dose', 'age', 'city=Oslo', 'city=Rome']);
});

test('a large fit has the standard errors of its information matrix, well conditioned or not', () => {
  for (const gap of [1, 1e-5]) {
    const a = wide.copy();
    for (let i = 0; i < a.rows; i++) a.set(i, 1, a.get(i, 0) + gap * a.get(i, 1));
    const model = fit.logistic(a, wideEvent);
    const p = model.predict(a);
    expect(model.residuals).toBeNear(vec.sub(wideEvent, p), 1e-9);
    const last = fit.linear(a, p, { weights: vec.mul(p, vec.sub(1, p)), absoluteWeights: true });
    expectClose([...model.standardErrors], [...last.standardErrors], 1e-6);
    expect(vec.norm(a.transpose().matmul(model.residuals))).toBeLessThan(1e-7);
  }
  sameOnAnyThreads(() => fit.logistic(wide, wideEvent).standardErrors);
});

test('a tall fit does not depend on which rows its preconditioner sees', () => {
  const tall = new Matrix(20000, 24, draws(8, 20000 * 24));
  const y = vec.greater(vec.add(tall.col(0), draws(9, 20000, { scale: 2 })), 0);
  // A column that the sample shows as it is, as too large, as too small, and as zero.
  for (const factor of [1, 100, 1e-6, 0]) {
    const a = tall.copy();
    for (let i = 0; i < a.rows; i += 11) a.set(i, 5, factor * a.get(i, 5));
    for (const regress of [fit.logistic, fit.poisson]) {
      const residuals = vec.sub(y, regress(a, y).predict(a));
      expect(vec.norm(a.transpose().matmul(residuals))).toBeLessThan(1e-7);
    }
  }
});

test('units, offsets and points of weight 0 change nothing', () => {
  const plain = fit.logistic({ dose }, event);
  for (const scale of [1e-150, 1e150])
    expectClose([fit.logistic(vec.mul(dose, scale), event).tValues[1]], [plain.tValues[1]], 1e-9);
  const seconds = dose.map((x) => Math.round(100 * x));
  expectClose(
    [fit.poisson(vec.add(seconds, 1.7e12), count).tValues[1]],
    [fit.poisson(seconds, count).tValues[1]],
    1e-9,
  );
  const padded = fit.poisson([...dose, 1e9], [...count, 3], { weights: [...dose.map(() => 1), 0] });
  expect(padded.coefficients).toBeNear(fit.poisson(dose, count).coefficients, 1e-13);
  expect(padded.degreesOfFreedom).toBe(n - 2);
});

test('rates that differ by many orders are found, with or without an intercept', () => {
  for (const intercept of [true, false]) {
    const model = fit.poisson(['a', 'a', 'b', 'b', 'c'], [0, 1, 4e9, 4e9 + 2, 70], { intercept });
    expectClose([...model.predict(['a', 'b', 'c'])], [0.5, 4e9 + 1, 70], 1e-12);
    expect(model.deviance).toBeNear(2 * Math.LN2 + 2 / 4e9, 1e-11);
  }
});

test('a small group with a high rate is found among rare events', () => {
  for (const trials of [1e3, 1e4, 1e6, 1e9]) {
    for (const rate of [1e-2, 1e-3, 1e-5]) {
      const rates = [rate, 2 * rate, 0.9];
      const model = fit.logistic(['a', 'b', 'c'], rates, { weights: [trials, trials, 10] });
      expectClose([...model.predict(['a', 'b', 'c'])], rates, 1e-11);
    }
  }
});

describe('separation', () => {
  const thrown = (call) => {
    try {
      return call();
    } catch (error) {
      return error;
    }
  };
  const only = (name, y) => y.map((value, i) => (city[i] === name ? 0 : Number(value)));
  const rare = vec.less(vec.ramp(8000), 3);

  test.each([
    ['by one column', () => fit.logistic(X, vec.greater(age, 50)), ['age']],
    [
      'by two',
      () => fit.logistic({ dose, age }, vec.greater(vec.mul(dose, 16), age)),
      ['dose', 'age'],
    ],
    ['with ties on the border', () => fit.logistic([1, 2, 2, 3], [0, 0, 1, 1]), ['x']],
    ['by a level', () => fit.logistic(X, only('Rome', event)), ['city=Rome']],
    ['by the base level', () => fit.logistic(X, only('Bern', event)), ['city=Bern']],
    [
      'by a base with nothing but events',
      () => fit.logistic(['a', 'a', 'b', 'b'], [1, 1, 0, 1]),
      ['x=a'],
    ],
    ['of zero counts', () => fit.poisson(X, only('Oslo', count)), ['city=Oslo']],
    ['in a large fit', () => fit.logistic(wide, vec.greater(wide.col(7), 0.3)), ['x7']],
    [
      'of three points in a large fit',
      () =>
        fit.logistic(
          Matrix.concatCols([wide, new Matrix(8000, 1, rare)]),
          vec.maximum(wideEvent, rare),
        ),
      ['x40'],
    ],
  ])('%s is an error that names the columns', (_name, call, columns) => {
    expect(call).toFailWith('ERR_NO_CONVERGENCE', 'are separated');
    expect(thrown(call).columns).toEqual(columns);
  });

  test('is not a narrow overlap, or a far point on the right side', () => {
    const x = [...vec.ramp(100), 49.001, 49.002];
    const y = [...vec.greater(vec.ramp(100), 49), 1, 0];
    const { residuals } = fit.logistic(x, y);
    expect([vec.sum(residuals), vec.dot(x, residuals)]).toBeNear([0, 0], 1e-11);
    expect(fit.logistic([...dose, 999999], [...event, true]).coefficients).toBeNear(
      fit.logistic(dose, event).coefficients,
      1e-12,
    );
  });
});

describe('categorical columns', () => {
  test('are indicators, with the first level in sorted order as the base', () => {
    const indicator = (name) => city.map((value) => value === name);
    const byHand = fit.linear({ dose, oslo: indicator('Oslo'), rome: indicator('Rome') }, level);
    const model = fit.linear({ dose, city }, level);
    expect(model.coefficients).toEqual(byHand.coefficients);
    expect(model.predict({ city: ['Rome'], dose: [2] })).toEqual(byHand.predict([2, 0, 1]));
    expect(model.coefficient('city=Rome')).toMatchObject({
      estimate: byHand.parameters.rome,
      pValue: byHand.pValues[3],
    });
  });

  test('may be held at one level in a prediction', () => {
    const model = FITS.linear();
    expect(model.predict({ age: 40, dose: [1, 2], city: 'Rome' })).toEqual(
      model.predict({ age: [40, 40], dose: [1, 2], city: ['Rome', 'Rome'] }),
    );
    expect(() => model.predict({ age: 40, city: 'Rome' })).toFailWith('ERR_INVALID_TYPE', 'X.dose');
  });

  test('keep every level of the first where there is no intercept', () => {
    const size = dose.map((x) => (x > 3 ? 'large' : 'small'));
    const model = fit.linear({ city, size }, level, { intercept: false });
    expect(model.names).toEqual(['city=Bern', 'city=Oslo', 'city=Rome', 'size=small']);
    expect(model.residuals).toBeNear(fit.linear({ city, size }, level).residuals, 1e-13);
  });

  test('come from a file as they are', () => {
    const { columns } = io.parseColumns('city,rain\nOslo,5\nBern,1\nOslo,7\n');
    expect(fit.linear({ city: columns.city }, columns.rain).predict('Oslo')).toBeNear(6, 1e-14);
  });
});

test.each([
  [
    () => fit.logistic({ dose, twice: vec.mul(dose, 2) }, event),
    'ERR_SINGULAR',
    "'twice' (column 1) is collinear with 'dose'",
  ],
  [
    () => fit.logistic(Matrix.concatCols([wide, wide.selectCols([3])]), wideEvent),
    'ERR_SINGULAR',
    "'x3'",
  ],
  [
    () => fit.poisson({ city, town: city }, count),
    'ERR_SINGULAR',
    "'town=Oslo' is collinear with 'city=Oslo'",
  ],
  [
    () => fit.linear({ dose, land: city.map(() => 'a') }, level),
    'ERR_SINGULAR',
    'X.land has the same text',
  ],
  [
    () => fit.linear({ city: city.with(4, '') }, level),
    'ERR_INVALID_VALUE',
    'X.city[4] is missing',
  ],
  [() => fit.linear({ city: city.with(4, 7) }, level), 'ERR_INVALID_TYPE', 'X.city[4]'],
  [
    () => fit.linear({ dose: dose.map(String).with(9, 'lost') }, level),
    'ERR_INVALID_TYPE',
    'X.dose[9] must be a number',
  ],
  [() => fit.linear({ dose, city: ['a', 'b'] }, level), 'ERR_DIMENSION', 'X.city'],
  [() => fit.linear(io.parseTable('a\n1\n2\n'), [1, 2]), 'ERR_INVALID_TYPE', 'table.matrix'],
  [() => fit.linear(io.parseColumns('a\n1\n2\n'), [1, 2]), 'ERR_INVALID_TYPE', 'columns.dose'],
  [
    () => FITS.linear().predict({ dose: 1, age: 2, city: 'Nice' }),
    'ERR_INVALID_VALUE',
    '"Nice", which is not a level',
  ],
  [() => FITS.linear().predict([1, 2, 0, 0]), 'ERR_INVALID_TYPE', 'by name'],
  [
    () => fit.linear({ intercept: dose }, level).parameters,
    'ERR_INVALID_VALUE',
    'two coefficients',
  ],
  [() => FITS.linear().coefficient('city'), 'ERR_INVALID_VALUE', 'city=Oslo'],
  [() => fit.logistic([1, 2], ['yes', 'no']), 'ERR_INVALID_TYPE', 'value === "yes"'],
  [() => fit.logistic([1, 2, 3], [0, 1, 2]), 'ERR_OUT_OF_DOMAIN', 'y[2]'],
  [() => fit.logistic([1, 2, 3], [1, 1, 1]), 'ERR_INVALID_VALUE', 'y is constant'],
  [() => fit.logistic([1, 2, 3], [0, 1, NaN]), 'ERR_NOT_FINITE', 'y[2]'],
  [() => fit.logistic([1, 2, 3], [0, 1]), 'ERR_DIMENSION', 'length 2'],
  [() => fit.logistic([], []), 'ERR_EMPTY', 'points'],
  [() => fit.logistic([1, 2], [0, 1], { exposure: [1, 1] }), 'ERR_INVALID_VALUE', 'exposure'],
  [() => fit.poisson([1, 2, 3], [0, -1, 2]), 'ERR_OUT_OF_DOMAIN', 'y[1]'],
  [() => fit.poisson([1, 2], [1, 2], { exposure: [1, 0] }), 'ERR_OUT_OF_DOMAIN', 'exposure[1]'],
])('%s names the cause', (call, code, text) => {
  expect(call).toFailWith(code, text);
});

test('the twin gives the same, even if the input changes at once', async () => {
  const [x, y, exposure] = [dose, count, weights].map((values) => Float64Array.from(values));
  const later = fit.poissonAsync(x, y, { exposure });
  for (const values of [x, y, exposure]) values.fill(NaN);
  expect(await later).toEqual(fit.poisson(dose, count, { exposure: weights }));
});

test('a fit prints as a table', () => {
  expect(inspect(FITS.logistic())).toMatch(
    /^Logistic fit of 200 points\n.* z .*city=Rome.*\nDeviance/s,
  );
});
