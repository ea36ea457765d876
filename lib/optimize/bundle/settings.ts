import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkSize,
} from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import type { AsyncOptions } from '../../runtime/steps.js';
import { METRICS } from './metric.js';
import type { BundleOptions } from './types.js';

export type Settings = ReturnType<typeof checkSettings>;

export function checkSettings(options: (BundleOptions & AsyncOptions) | undefined) {
  const keys = [
    'tolerance',
    'residualTolerance',
    'maxOracleCalls',
    'timeLimit',
    'lowerBound',
    'weight',
    'metric',
    'maxOwnModels',
    'onStep',
    'signal',
  ] as const;
  const given = { ...checkOptions(options, keys) };
  const {
    tolerance = 1e-6,
    maxOracleCalls = 1e5,
    timeLimit = Infinity,
    lowerBound = -Infinity,
    metric = 'identity',
    weight,
    onStep,
  } = given;
  if (onStep !== undefined) checkFunction(onStep, 'onStep');
  if (weight !== undefined && checkFinite(weight, 'weight') <= 0)
    fail('ERR_INVALID_VALUE', `weight must be above 0, but is ${weight}`);
  if (given.residualTolerance !== undefined)
    checkNonNegative(given.residualTolerance, 'residualTolerance');
  if (given.maxOwnModels !== undefined && given.maxOwnModels !== Infinity)
    checkSize(given.maxOwnModels, 'maxOwnModels');
  return {
    ...given,
    tolerance: Math.max(checkNonNegative(checkFinite(tolerance, 'tolerance'), 'tolerance'), 1e-15),
    maxOracleCalls:
      maxOracleCalls === Infinity
        ? Infinity
        : checkSize(maxOracleCalls, 'maxOracleCalls', 1, Number.MAX_SAFE_INTEGER),
    timeLimit: checkNonNegative(timeLimit, 'timeLimit'),
    lowerBound: Number.isNaN(checkNumber(lowerBound, 'lowerBound'))
      ? checkFinite(lowerBound, 'lowerBound')
      : lowerBound,
    metric: checkChoice(metric, 'metric', METRICS),
  };
}
