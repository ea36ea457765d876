// Checks of scalar arguments and options. Each returns its argument, typed.
import { MAX_LENGTH } from './arrays.js';
import { describe, fail, failType } from './errors.js';

export function checkNumber(value: unknown, name: string): number {
  return typeof value === 'number' ? value : failType(name, 'a number', value);
}

export function checkFinite(value: unknown, name: string): number {
  if (Number.isFinite(checkNumber(value, name))) return value as number;
  fail('ERR_NOT_FINITE', `${name} must be finite, but is ${value}`);
}

/** A number from 0 up, infinity included. */
export function checkNonNegative(value: unknown, name: string): number {
  if (checkNumber(value, name) >= 0) return value as number;
  fail('ERR_INVALID_VALUE', `${name} must be 0 or more, but is ${value}`);
}

export function checkInteger(value: unknown, name: string, min: number, max: number): number {
  const number = checkNumber(value, name);
  if (Number.isInteger(number) && number >= min && number <= max) return number;
  fail('ERR_INVALID_VALUE', `${name} must be an integer from ${min} to ${max}, but is ${number}`);
}

/** A length or a count. */
export function checkSize(value: unknown, name: string, min = 0, max = MAX_LENGTH): number {
  if (checkNumber(value, name) > max)
    fail('ERR_TOO_LARGE', `${name} is ${value}; the limit is ${max}`);
  return checkInteger(value, name, min, max);
}

export function checkIndex(value: unknown, name: string, length: number): number {
  const index = checkNumber(value, name);
  if (Number.isInteger(index) && index >= 0 && index < length) return index;
  fail('ERR_INDEX', `${name} must be an integer from 0 to below ${length}, but is ${index}`);
}

export function checkBoolean(value: unknown, name: string): boolean {
  return typeof value === 'boolean' ? value : failType(name, 'true or false', value);
}

export function checkFunction<F>(value: F, name: string): F {
  return typeof value === 'function' ? value : failType(name, 'a function', value);
}

export function checkChoice<Choice extends string>(
  value: unknown,
  name: string,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  const list = choices.map((choice) => `'${choice}'`).join(', ');
  fail('ERR_INVALID_VALUE', `${name} must be one of ${list}, but is ${describe(value)}`);
}

const NO_OPTIONS = Object.freeze({});

/** Refuses unknown keys, because a misspelt option would otherwise change the answer unnoticed. */
export function checkOptions<Options extends object>(
  options: Options | undefined,
  keys: readonly (keyof Options & string)[],
  name = 'options',
): Partial<Options> {
  if (options === undefined) return NO_OPTIONS;
  if (
    typeof options !== 'object' ||
    options === null ||
    Array.isArray(options) ||
    ArrayBuffer.isView(options)
  ) {
    failType(name, 'an object', options);
  }
  for (const key in options) {
    if (keys.includes(key) || options[key] === undefined) continue;
    fail('ERR_INVALID_VALUE', `${name} has the unknown key '${key}'; it takes ${keys.join(', ')}`);
  }
  return options;
}

/** Options, or the index that `rows.map(f)` passes in their place. */
export type OrIndex<Options> = Options | number;

/** `checkOptions` for a function that may be passed to `map`. */
export function optionsOf<Options extends object>(
  options: OrIndex<Options> | undefined,
  keys: (keyof Options & string)[],
) {
  return checkOptions(typeof options === 'number' ? undefined : options, keys);
}
