// Second-order sections, as rows of b0, b1, b2, 1, a1 and a2.
import { asDense64 } from '../../matrix/operands.js';
import { fail } from '../../runtime/errors.js';
import { checkFiniteEntries } from '../../vector/finite.js';
import { asSignal } from '../operands.js';

export const SECTION = 6;

/** A copy of the rows, each divided by its a0. */
export function checkSections(given: unknown): Float64Array {
  const { cols, data } = asDense64(given, 'sections');
  asSignal(data, 'sections');
  if (cols !== SECTION)
    fail(
      'ERR_DIMENSION',
      `sections must have the columns b0, b1, b2, a0, a1 and a2, but has ${cols}`,
    );
  checkFiniteEntries({ cols, data }, 'sections');
  const scaled = data.map((value, k) => value / data[k - (k % SECTION) + 3]);
  if (scaled.every(Number.isFinite)) return scaled;
  fail('ERR_INVALID_VALUE', 'a0, the fourth number of a section, must not be 0');
}

export function* rowsOf(sections: Float64Array): Generator<Float64Array> {
  for (let k = 0; k < sections.length; k += SECTION) yield sections.subarray(k, k + SECTION);
}

export function isStable(sections: Float64Array): boolean {
  return [...rowsOf(sections)].every(([, , , , a1, a2]) => a2 < 1 && Math.abs(a1) < 1 + a2);
}

/** The delays of a stable filter after an input of `level` for ever. */
export function settledState(sections: Float64Array, level: number): Float64Array {
  const state = new Float64Array(sections.length / 3);
  let [input, k] = [level, 0];
  for (const [b0, b1, b2, , a1, a2] of rowsOf(sections)) {
    const output = (input * (b0 + b1 + b2)) / (1 + a1 + a2);
    state[k++] = output - b0 * input;
    state[k++] = b2 * input - a2 * output;
    input = output;
  }
  return state;
}

/** How many coefficients the numerator or the denominator has, multiplied out. */
export function coefficientCount(sections: Float64Array): number {
  const rows = [...rowsOf(sections)];
  const secondOrder = (column: number) => rows.filter((row) => row[column] !== 0).length;
  return 1 + rows.length + Math.max(secondOrder(2), secondOrder(5));
}
