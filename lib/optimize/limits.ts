import { type AnyVector, uninitialized } from '../runtime/arrays.js';
import { fail } from '../runtime/errors.js';
import { asFloat64 } from '../runtime/vectors.js';

/** One limit for each entry, or one for all. `null` and magnitudes from 1e20 up mean no limit. */
export type Limits = number | AnyVector | readonly (number | null)[];

/** Limits from this size up stand for infinity. */
export const HUGE = 1e20;

/** A checked copy, in which `side` times infinity stands for no limit. */
export function checkLimits(
  value: Limits | null | undefined,
  name: string,
  length: number,
  side: 1 | -1,
): Float64Array {
  const none = side * Infinity;
  const limits = uninitialized('float64', length, name);
  if (typeof value === 'number' || value === undefined || value === null)
    limits.fill(value ?? none);
  else
    limits.set(
      asFloat64(
        Array.isArray(value) ? value.map((limit) => (limit === null ? none : limit)) : value,
        name,
        length,
      ),
    );
  for (let k = 0; k < length; k++) {
    if (Number.isNaN(limits[k]) || limits[k] === -none)
      fail('ERR_NOT_FINITE', `${name}[${k}] must be a number or ${none}, but is ${limits[k]}`);
    if (side * limits[k] >= HUGE) limits[k] = none;
  }
  return limits;
}

export function joined(...parts: Float64Array[]): Float64Array {
  const all = uninitialized(
    'float64',
    parts.reduce((sum, part) => sum + part.length, 0),
  );
  let offset = 0;
  for (const part of parts) {
    all.set(part, offset);
    offset += part.length;
  }
  return all;
}
