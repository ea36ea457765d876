// The steps of logistic and Poisson regression.
import type { Dense } from '../../matrix/kinds.js';
import type { AnyVector } from '../../runtime/arrays.js';
import { checkBoolean, checkOptions } from '../../runtime/check.js';
import { codedError, describe, fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, type Steps } from '../../runtime/steps.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { listed } from '../../stats/report.js';
import { checkAllFinite } from '../../vector/finite.js';
import * as vec from '../../vector/functions.js';
import { KNOWN_NOISE } from '../inference.js';
import { native } from '../native.js';
import { checkObservations, type Observations } from '../observations.js';
import {
  checkRows,
  type Estimates,
  estimateSteps,
  type LinearOptions,
  refuseDependent,
  resultArrays,
} from './steps.js';
import { designOf, flagsAsNumbers, type Terms, widthOf } from './terms.js';

/** In the order of `Family` in native/fit/likelihood.h. */
export const FAMILIES = ['logistic', 'poisson'] as const;
export type Family = (typeof FAMILIES)[number];

/** In the order of `Ending` in native/fit/generalized.h. */
const ENDINGS = ['converged', 'collinear', 'separated', 'stalled'] as const;

/** Options of `fit.logistic`. */
export interface LogisticOptions extends Pick<LinearOptions, 'intercept' | 'names'> {
  /** How many observations each point stands for. For a proportion, that is its number of trials. */
  weights?: AnyVector;
}

/** Options of `fit.poisson`. */
export interface PoissonOptions extends LogisticOptions {
  /** The time or size over which each count was taken. The model is then that of the rate. */
  exposure?: AnyVector;
}

export interface GeneralizedRegression extends Estimates {
  family: Family;
  deviance: number;
  nullDeviance: number;
  iterations: number;
}

function checkResponse(family: Family, { y, weights }: Observations, hasIntercept: boolean): void {
  const top = family === 'logistic' ? 1 : Infinity;
  const [least, greatest] = [vec.argmin(y), vec.argmax(y)];
  if (y[least] < 0 || y[greatest] > top) {
    const k = y[least] < 0 ? least : greatest;
    const allowed = top === 1 ? '0, 1 or a proportion between them' : 'a count, 0 or more';
    fail('ERR_OUT_OF_DOMAIN', `y[${k}] must be ${allowed}, but is ${y[k]}`);
  }
  const isAll = (bound: number) => y.every((value, i) => value === bound || weights?.[i] === 0);
  const constant = hasIntercept ? [0, top].find(isAll) : undefined;
  if (constant !== undefined)
    fail(
      'ERR_INVALID_VALUE',
      `y is constant: it is ${constant} at every point that counts, so the intercept would be infinite`,
    );
}

function offsetsOf(exposure: unknown, rows: number): Float64Array | undefined {
  if (exposure === undefined) return undefined;
  const sizes = checkAllFinite(asFloat64(exposure, 'exposure', rows), 'exposure');
  const k = vec.argmin(sizes);
  if (!(sizes[k] > 0))
    fail('ERR_OUT_OF_DOMAIN', `exposure[${k}] must be above 0, but is ${sizes[k]}`);
  return vec.log(sizes);
}

/** A level whose outcomes all lie on one bound. It may be a base, which has no term to blame. */
function separatingLevel(family: Family, x: Dense, terms: Terms, { y, weights }: Observations) {
  let first = 0;
  for (const variable of terms.variables) {
    const { name, levels = [], hasBase } = variable;
    const start = first;
    first += widthOf(variable);
    if (levels.length === 0) continue;
    const [low, high] = [levels.map(() => Infinity), levels.map(() => 0)];
    for (let i = 0; i < x.rows; i++) {
      if (weights?.[i] === 0) continue;
      const k =
        x.data.subarray(i * x.cols + start, i * x.cols + first).indexOf(1) + Number(hasBase);
      [low[k], high[k]] = [Math.min(low[k], y[i]), Math.max(high[k], y[i])];
    }
    const level = levels.find((_, k) => high[k] === 0 || (family === 'logistic' && low[k] === 1));
    if (level !== undefined) return `${name}=${level}`;
  }
  return undefined;
}

function refuseSeparated(family: Family, columns: string[]): never {
  const quoted = listed(columns.map((name) => `'${name}'`));
  const cause = columns.length > 1 ? `a combination of ${quoted}` : quoted;
  const effect =
    family === 'logistic'
      ? 'predicts y perfectly at some or all points'
      : 'singles out points whose counts are all zero';
  const message = `the data are separated: ${cause} ${effect}, so the coefficients have no finite estimate. Leave out such a column, merge rare levels, or add data`;
  throw Object.assign(codedError('ERR_NO_CONVERGENCE', message), { columns });
}

function* solveSteps(
  family: Family,
  x: Dense,
  terms: Terms,
  observations: Observations,
  offsets: Float64Array | undefined,
): Steps<GeneralizedRegression> {
  const { y, weights, count } = observations;
  const arrays = resultArrays(x, terms);
  const [, , , coefficients, , residuals] = arrays;
  const [code, dependent, iterations, deviance, nullDeviance] = yield* lend(
    [y, weights, offsets, residuals],
    native.regressGeneralized,
    x.rows,
    x.cols,
    x.data,
    terms.names.length,
    false,
    FAMILIES.indexOf(family),
    y,
    weights,
    offsets,
    ...arrays,
  );
  const ending = ENDINGS[code];
  if (ending === 'collinear') refuseDependent(terms, dependent, coefficients);
  const level =
    ending === 'converged' ? undefined : separatingLevel(family, x, terms, observations);
  if (level !== undefined) refuseSeparated(family, [level]);
  // The coefficients are then nonzero for the terms that separate the data.
  if (ending === 'separated')
    refuseSeparated(
      family,
      terms.names.filter((_, j) => coefficients[j] !== 0),
    );
  if (ending === 'stalled')
    fail(
      'ERR_NO_CONVERGENCE',
      `the fit had not converged after ${iterations} iterations, because the data are nearly separated or the columns nearly collinear`,
    );
  const estimates = yield* estimateSteps(terms, arrays, KNOWN_NOISE, count);
  return { ...estimates, family, deviance, nullDeviance, iterations };
}

export function* generalizedSteps(
  family: Family,
  X: unknown,
  y: unknown,
  options?: PoissonOptions & AsyncOptions,
): Steps<GeneralizedRegression> {
  const keys = ['intercept', 'names', 'weights', 'signal'] as const;
  const given = checkOptions(options, family === 'poisson' ? ['exposure', ...keys] : keys);
  const hasIntercept = checkBoolean(given.intercept ?? true, 'intercept');
  const [x, terms] = designOf(X, given.names, hasIntercept);
  if (family === 'logistic' && Array.isArray(y) && typeof y[0] === 'string')
    fail(
      'ERR_INVALID_TYPE',
      `y must be numbers or booleans, but is text; say which value is the event, as in y.map((value) => value === ${describe(y[0])})`,
    );
  const observations = checkObservations(flagsAsNumbers(y), given, terms.names.length);
  checkRows(x, terms, observations);
  checkResponse(family, observations, hasIntercept);
  return yield* solveSteps(family, x, terms, observations, offsetsOf(given.exposure, x.rows));
}
