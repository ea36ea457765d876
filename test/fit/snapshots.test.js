import { fit, io, Matrix, vec } from 'corvec';
import { expect, test } from 'vitest';
import { draws } from '../support/draws.js';

const x = draws(1, 40, { shift: 3 });
const y = vec.add(x, draws(2, 40));
const kind = x.map((_, i) => ['__proto__', '$number', 'a=b'][i % 3]);
const dates = vec.ramp(40, 1.7e12, 864e5);
const power = ({ x }, { a }) => vec.pow(x, a);

const FITS = {
  linear: [fit.linear({ x, kind }, y), { x, kind }],
  'linear with known errors': [
    fit.linear(x, y, { weights: x, absoluteWeights: true, intercept: false }),
    x,
  ],
  'linear without a spare point': [fit.linear([1, 2], [3, 5]), x],
  'polynomial of dates': [fit.polynomial(dates, y, 9), dates],
  logistic: [fit.logistic({ x, kind }, vec.greater(y, 3)), { x, kind }],
  poisson: [fit.poisson(Matrix.fromColumns([x]), vec.abs(y), { exposure: x }), x],
  formula: [
    fit.curve('a * x + b', { x }, y, { start: { a: 1, b: 0 }, fixed: ['b'], loss: 'huber' }),
    { x },
  ],
  'undetermined formula': [fit.curve('a * b * x', x, y, { start: { a: 1, b: 1 } }), x],
};
const WAYS = [
  (model) => JSON.stringify(io.snapshot(model)),
  (model) => structuredClone(io.snapshot(model)),
  (model) => JSON.stringify(model),
  (model) => JSON.parse(JSON.stringify(model)),
];

test.each(Object.entries(FITS))(
  '%s is restored whole, and predicts the same bits',
  (_name, [model, points]) => {
    for (const save of WAYS) {
      const restored = io.restore(save(model));
      expect(restored).toStrictEqual(model);
      expect(restored.predict(points)).toEqual(model.predict(points));
      expect(restored.predictIntervals?.(points)).toEqual(model.predictIntervals?.(points));
      expect(`${restored}`).toBe(`${model}`);
      expect(JSON.stringify(restored)).toBe(JSON.stringify(model));
    }
  },
);

test('a fit of a function keeps its results, and predicts once it has the function again', () => {
  const model = fit.curve(power, { x }, y, { start: { a: 2 } });
  for (const save of WAYS) {
    const restored = io.restore(save(model));
    expect(restored).toStrictEqual(model);
    expect(() => restored.predict({ x })).toFailWith('ERR_STATE', 'withFunction');
    expect(restored.withFunction(power).predict({ x })).toEqual(model.predict({ x }));
  }
});

test("a linear fit's JSON has the fields of 0.2.0, and then the snapshot", () => {
  expect(Object.keys(FITS.linear[0].toJSON()).join(' ')).toBe(
    'names coefficients standardErrors tValues pValues covariance residuals residualSumOfSquares residualStandardError degreesOfFreedom rSquared adjustedRSquared fValue fPValue snapshot',
  );
});

test.each(['linear', 'logistic', 'formula'])(
  'a damaged snapshot of %s is refused, or predicts as before',
  (name) => {
    const [model, points] = FITS[name];
    const saved = io.snapshot(model);
    expect(() => io.restore({ ...saved, version: 2 })).toFailWith('ERR_FORMAT_VERSION');
    for (const key of Object.keys(saved)) {
      for (const damage of [undefined, null, 'text', [], [null]]) {
        let outcome;
        try {
          outcome = io.restore({ ...saved, [key]: damage }).predict(points);
        } catch (error) {
          expect(error.code, `${key}: ${error.stack}`).toMatch(/^ERR_/);
          continue;
        }
        expect(outcome, key).toEqual(model.predict(points));
      }
    }
  },
);
