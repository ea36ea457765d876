import type { FloatArray } from '../runtime/arrays.js';
import { fail } from '../runtime/errors.js';
import { native } from './native.js';

/** Refuses NaN and infinities. `place` words an index for the message, as in "[3]" or "(1, 2)". */
export function checkAllFinite<Values extends FloatArray>(
  values: Values,
  name: string,
  place = (index: number) => `[${index}]`,
): Values {
  const index = native.findNonFinite(values);
  if (index === values.length) return values;
  fail('ERR_NOT_FINITE', `${name}${place(index)} must be finite, but is ${values[index]}`);
}

/** The same for the entries of a dense matrix. */
export function checkFiniteEntries<Entries extends { cols: number; data: FloatArray }>(
  matrix: Entries,
  name: string,
): Entries {
  const { cols, data } = matrix;
  checkAllFinite(data, name, (k) => `(${Math.floor(k / cols)}, ${k % cols})`);
  return matrix;
}
