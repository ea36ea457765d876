// The steps of linear and polynomial regression.
import type { Dense } from '../../matrix/kinds.js';
import { uninitialized } from '../../runtime/arrays.js';
import { checkBoolean, checkOptions, checkSize } from '../../runtime/check.js';
import { codedError, fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, type Steps } from '../../runtime/steps.js';
import { listed } from '../../stats/report.js';
import { checkAllFinite } from '../../vector/finite.js';
import { type Noise, noiseOf, type Uncertainty, uncertaintySteps } from '../inference.js';
import { native, type ResultArrays } from '../native.js';
import {
  checkObservations,
  type Observations,
  WEIGHT_KEYS,
  type WeightOptions,
} from '../observations.js';
import { designOf, oneColumn, pointsOf, type Terms } from './terms.js';

type F64 = Float64Array;

/** Options of `fit.linear`. */
export interface LinearOptions extends WeightOptions {
  /** True by default. */
  intercept?: boolean;
  /** Of the columns, for the table and for messages; `x0`, `x1`, … by default. */
  names?: readonly string[];
}

/** What prediction needs, in the basis that native/fit/design.h describes. */
export interface Predictor {
  terms: Terms;
  frame: F64;
  series: F64;
  inverse: F64;
}

/** What every linear model finds. */
export interface Estimates {
  uncertainty: Uncertainty;
  predictor: Predictor;
  coefficients: F64;
  residuals: F64;
  /** Of the points that have weight. */
  count: number;
}

export interface Regression extends Estimates {
  /** The weighted norms of the residuals, and of what the terms besides the intercept explain. */
  residualNorm: number;
  explained: number;
}

/** Beyond this, the coefficients of the powers cancel to no digits at all. */
const MAX_DEGREE = 100;

/** `dependence` has the coefficients that give term `index` from the earlier ones. */
export function refuseDependent(
  { names, variables, hasIntercept, isPolynomial }: Terms,
  index: number,
  dependence: F64,
): never {
  if (isPolynomial)
    fail(
      'ERR_SINGULAR',
      `x has too few distinct values for degree ${names.length - 1}; they determine degree ${index - 1} at most`,
    );
  const first = Number(hasIntercept);
  // A categorical column makes several terms, so the terms' places are no longer the columns'.
  const isNumeric = variables.every(({ levels }) => !levels);
  const label = (j: number) =>
    j < first ? 'the intercept' : `'${names[j]}'${isNumeric ? ` (column ${j - first})` : ''}`;
  const others = names.map((_, j) => j).filter((j) => dependence[j] !== 0);
  let problem = `is collinear with ${listed(others.map(label))}; leave one of them out`;
  if (others.length === 0) problem = 'is zero at every point that counts; leave it out';
  else if (others.at(-1) === first - 1)
    problem =
      'is constant, and so collinear with the intercept; leave it out, or pass intercept: false';
  throw Object.assign(codedError('ERR_SINGULAR', `${label(index)} ${problem}`), {
    columns: [...others, index].map((j) => names[j]),
  });
}

export function checkRows({ rows }: Dense, { isPolynomial }: Terms, { y }: Observations): void {
  if (y.length !== rows)
    fail(
      'ERR_DIMENSION',
      `${isPolynomial ? 'x' : 'X'} has ${rows} rows, but y has length ${y.length}`,
    );
}

export function resultArrays({ rows, cols }: Dense, { names: { length: p } }: Terms): ResultArrays {
  // The arrays that no user sees share one allocation, since a small fit is mostly allocations.
  const work = uninitialized('float64', 2 * p * p + p + cols + 1);
  const [inverse, root] = [work.subarray(0, p * p), work.subarray(p * p, 2 * p * p)];
  const [series, frame] = [work.subarray(2 * p * p, 2 * p * p + p), work.subarray(2 * p * p + p)];
  return [
    frame,
    series,
    inverse,
    uninitialized('float64', p),
    root,
    uninitialized('float64', rows),
  ];
}

function refuseOverflow(): never {
  fail('ERR_OVERFLOW', 'the coefficients overflow; use other units');
}

export function* estimateSteps(
  terms: Terms,
  [frame, series, inverse, coefficients, root, residuals]: ResultArrays,
  noise: Noise,
  count: number,
): Steps<Estimates> {
  if (!coefficients.every(Number.isFinite)) refuseOverflow();
  const p = coefficients.length;
  const uncertainty = yield* uncertaintySteps({ rows: p, cols: p, data: root }, noise);
  return {
    uncertainty,
    predictor: { terms, frame, series, inverse },
    coefficients,
    residuals,
    count,
  };
}

function* regressSteps(
  x: Dense,
  values: unknown,
  terms: Terms,
  options: WeightOptions,
): Steps<Regression> {
  const p = terms.names.length;
  const observations = checkObservations(values, options, p);
  checkRows(x, terms, observations);
  const { y, weights, isAbsolute, count } = observations;
  const arrays = resultArrays(x, terms);
  const [, , , coefficients, , residuals] = arrays;
  const [independent, residualNorm, explained] = yield* lend(
    [y, weights, residuals],
    native.regress,
    x.rows,
    x.cols,
    x.data,
    p,
    terms.isPolynomial,
    y,
    weights,
    ...arrays,
  );
  if (independent < p) refuseDependent(terms, independent, coefficients);
  if (!Number.isFinite(residualNorm)) refuseOverflow();
  const noise = noiseOf(residualNorm, count - p, isAbsolute);
  return Object.assign(yield* estimateSteps(terms, arrays, noise, count), {
    residualNorm,
    explained,
  });
}

export function* linearSteps(
  X: unknown,
  y: unknown,
  options?: LinearOptions & AsyncOptions,
): Steps<Regression> {
  const given = checkOptions(options, ['intercept', 'names', ...WEIGHT_KEYS]);
  const [x, terms] = designOf(X, given.names, checkBoolean(given.intercept ?? true, 'intercept'));
  return yield* regressSteps(x, y, terms, given);
}

export function* polynomialSteps(
  x: unknown,
  y: unknown,
  degree: unknown,
  options?: WeightOptions & AsyncOptions,
): Steps<Regression> {
  const given = { ...checkOptions(options, WEIGHT_KEYS) };
  const names = Array.from(
    { length: checkSize(degree, 'degree', 0, MAX_DEGREE) + 1 },
    (_, k) => ['intercept', 'x'][k] ?? `x^${k}`,
  );
  const column = oneColumn(x, 'x');
  checkAllFinite(column.data, 'x');
  return yield* regressSteps(
    column,
    y,
    { names, variables: [{ name: 'x' }], hasIntercept: true, isPolynomial: true },
    given,
  );
}

/** The model at each point, and if wanted its standard error at unit noise. */
export function* predictSteps(
  model: Predictor,
  X: unknown,
  withErrors: boolean,
): Steps<[values: F64, unitErrors: F64]> {
  const { rows, cols, data } = pointsOf(X, model.terms);
  const [values, unitErrors] = [
    uninitialized('float64', rows),
    uninitialized('float64', withErrors ? rows : 0),
  ];
  yield* lend(
    [values, unitErrors],
    native.regressionPredict,
    rows,
    cols,
    data,
    model.series.length,
    model.terms.isPolynomial,
    model.frame,
    model.series,
    withErrors ? model.inverse : undefined,
    values,
    unitErrors,
  );
  return [values, unitErrors];
}
