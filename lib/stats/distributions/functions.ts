import { checkFinite, checkInteger, checkNumber, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import type { NormalOptions, UniformOptions } from '../random.js';
import { Distribution } from './distribution.js';
import { FAMILIES } from './native.js';

// Shapes and counts beyond these leave no digits to tell neighbouring values apart.
const LEAST_SHAPE = 1e-100;
const MOST_SHAPE = 1e15;

function checkRange(value: unknown, name: string, least: number, most: number): number {
  const number = checkNumber(value, name);
  if (number >= least && number <= most) return number;
  const range = least > 0 && !(number > 0) ? 'above 0' : `from ${least} to ${most.toPrecision(1)}`;
  fail('ERR_INVALID_VALUE', `${name} must be ${range}, but is ${number}`);
}

const checkShape = (value: unknown, name: string) =>
  checkRange(value, name, LEAST_SHAPE, MOST_SHAPE);
const checkScale = (value: unknown, name: string) =>
  checkRange(checkFinite(value, name), name, Number.MIN_VALUE, Infinity);

/**
 * The normal distribution; the standard one by default.
 *
 * @example
 * distributions.normal().quantile(0.975); // 1.959963984540054
 */
export function normal(options?: NormalOptions): Distribution {
  const { mean = 0, std = 1 } = checkOptions(options, ['mean', 'std']);
  const law = [FAMILIES.normal, checkFinite(mean, 'mean'), checkScale(std, 'std')] as const;
  return new Distribution('normal', { mean, std }, law, [mean, std * std, std]);
}

/**
 * The distribution whose logarithm is normal with `logMean` and `logStd`; 0 and 1 by default.
 *
 * @example
 * distributions.logNormal({ logMean: Math.log(5) }).quantile(0.5); // 5
 */
export function logNormal(options?: { logMean?: number; logStd?: number }): Distribution {
  const { logMean = 0, logStd = 1 } = checkOptions(options, ['logMean', 'logStd']);
  const mean = Math.exp(checkFinite(logMean, 'logMean') + checkScale(logStd, 'logStd') ** 2 / 2);
  return new Distribution(
    'logNormal',
    { logMean, logStd },
    [FAMILIES.logNormal, logMean, logStd],
    [mean, mean ** 2 * Math.expm1(logStd ** 2)],
  );
}

/**
 * Student's t distribution. With infinite degrees of freedom it is the normal one.
 *
 * @example
 * distributions.studentT(1).quantile(0.75); // 1
 */
export function studentT(df: number): Distribution {
  checkRange(df, 'df', LEAST_SHAPE, Infinity);
  const variance = df > 2 ? 1 + 2 / (df - 2) : Infinity;
  return new Distribution(
    'studentT',
    { df },
    [FAMILIES.studentT, df, 0],
    df > 1 ? [0, variance] : [NaN, NaN],
  );
}

/**
 * The χ² distribution.
 *
 * @example
 * distributions.chiSquared(2).survival(2); // Math.exp(-1)
 */
export function chiSquared(df: number): Distribution {
  checkShape(df, 'df');
  return new Distribution('chiSquared', { df }, [FAMILIES.gamma, df / 2, 2], [df, 2 * df]);
}

/**
 * Fisher's F distribution, with the degrees of freedom of its numerator and its denominator.
 *
 * @example
 * distributions.f(2, 2).cdf(3); // 0.75
 */
export function f(df1: number, df2: number): Distribution {
  const law = [FAMILIES.f, checkShape(df1, 'df1'), checkShape(df2, 'df2')] as const;
  const mean = df2 / (df2 - 2);
  const variance = df2 > 4 ? (2 * mean ** 2 * (df1 + df2 - 2)) / (df1 * (df2 - 4)) : Infinity;
  return new Distribution('f', { df1, df2 }, law, df2 > 2 ? [mean, variance] : [Infinity, NaN]);
}

/**
 * The gamma distribution, whose mean is shape·scale.
 *
 * @example
 * distributions.gamma(1, 2).survival(2); // Math.exp(-1)
 */
export function gamma(shape: number, scale = 1): Distribution {
  const law = [FAMILIES.gamma, checkShape(shape, 'shape'), checkScale(scale, 'scale')] as const;
  return new Distribution('gamma', { shape, scale }, law, [shape * scale, shape * scale ** 2]);
}

/**
 * The beta distribution, whose mean is a / (a + b).
 *
 * @example
 * distributions.beta(2, 1).cdf(0.5); // 0.25
 */
export function beta(a: number, b: number): Distribution {
  const n = checkShape(a, 'a') + checkShape(b, 'b');
  return new Distribution(
    'beta',
    { a, b },
    [FAMILIES.beta, a, b],
    [a / n, ((a / n) * (b / n)) / (n + 1)],
  );
}

/**
 * The exponential distribution, by its `scale`, which is the mean, or its `rate`; 1 by default.
 *
 * @example
 * distributions.exponential({ rate: 4 }).mean; // 0.25
 */
export function exponential(options?: { rate?: number; scale?: number }): Distribution {
  const { rate, scale: given } = checkOptions(options, ['rate', 'scale']);
  if (rate !== undefined && given !== undefined)
    fail('ERR_INVALID_VALUE', 'give either rate or scale, not both');
  const scale = checkScale(
    rate === undefined ? (given ?? 1) : 1 / checkScale(rate, 'rate'),
    'scale',
  );
  return new Distribution(
    'exponential',
    { scale },
    [FAMILIES.exponential, scale, 0],
    [scale, scale ** 2, scale],
  );
}

/**
 * The uniform distribution from `low` to `high`; 0 and 1 by default.
 *
 * @example
 * distributions.uniform({ low: 2, high: 6 }).cdf(3); // 0.25
 */
export function uniform(options?: UniformOptions): Distribution {
  const { low = 0, high = 1 } = checkOptions(options, ['low', 'high']);
  const width = checkScale(checkFinite(high, 'high') - checkFinite(low, 'low'), 'high − low');
  return new Distribution(
    'uniform',
    { low, high },
    [FAMILIES.uniform, low, high],
    [low + width / 2, width ** 2 / 12],
  );
}

/**
 * The number of successes in n trials, each with the probability p.
 *
 * @example
 * distributions.binomial(3, 0.5).cdf(1); // 0.5
 */
export function binomial(n: number, p: number): Distribution {
  const mean = checkInteger(n, 'n', 0, MOST_SHAPE) * checkRange(p, 'p', 0, 1);
  return new Distribution('binomial', { n, p }, [FAMILIES.binomial, n, p], [mean, mean * (1 - p)]);
}

/**
 * The Poisson distribution.
 *
 * @example
 * distributions.poisson(2).pdf(0); // Math.exp(-2)
 */
export function poisson(mean: number): Distribution {
  checkRange(mean, 'mean', 0, MOST_SHAPE);
  return new Distribution('poisson', { mean }, [FAMILIES.poisson, mean, 0], [mean, mean]);
}
