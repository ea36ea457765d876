// The frequencies of a transform, their order, and the lengths that transform quickly.
import { toMatrix } from '../matrix/matrix.js';
import { asDense, isMatrixLike, type MatrixLike } from '../matrix/operands.js';
import { type AnyVector, floatType, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkChoice, checkOptions, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import type { Transformed } from './fft.js';
import { asFloatSignal, checkPositive, countPairs } from './operands.js';

/** Options of `signal.fftFrequencies` and `signal.rfftFrequencies`. */
export interface FrequencyOptions {
  /** Samples for each unit of time; 1 by default. */
  sampleRate?: number;
}

/** Options of `signal.fftShift` and `signal.ifftShift`. */
export interface ShiftOptions {
  /** Whether the values are pairs of parts. It must be given where it changes the result. */
  complex?: boolean;
  /** For a matrix: shifts only within each row, or each column. */
  by?: 'row' | 'column';
}

function frequencies(n: number, count: number, positive: number, options?: FrequencyOptions) {
  const rate = checkPositive(checkOptions(options, ['sampleRate']).sampleRate ?? 1, 'sampleRate');
  const result = uninitialized('float64', count);
  for (let k = 0; k < count; k++) result[k] = ((k < positive ? k : k - n) * rate) / n;
  return result;
}

/**
 * The frequency of each output of `fft` for n samples: zero, the positive ones, and the negative.
 *
 * @example
 * signal.fftFrequencies(4, { sampleRate: 100 }); // Float64Array [0, 25, -50, -25]
 */
export function fftFrequencies(n: number, options?: FrequencyOptions): Float64Array {
  return frequencies(checkSize(n, 'n', 1), n, n / 2, options);
}

/**
 * The frequency of each output of `rfft` for n samples.
 *
 * @example
 * signal.rfftFrequencies(4, { sampleRate: 100 }); // Float64Array [0, 25, 50]
 */
export function rfftFrequencies(n: number, options?: FrequencyOptions): Float64Array {
  return frequencies(checkSize(n, 'n', 1), Math.floor(n / 2) + 1, n, options);
}

/** How far a row of that many values moves. */
function offsetInRow(values: number, complex: unknown, half: (n: number) => number): number {
  if (complex === undefined && values % 4 === 2) {
    fail(
      'ERR_AMBIGUOUS',
      `${values} real numbers shift otherwise than ${values / 2} complex ones; pass complex: true or false`,
    );
  }
  return checkBoolean(complex ?? false, 'complex')
    ? 2 * half(countPairs(values, 'x') / 2)
    : half(values / 2);
}

function shifted<X>(x: X, options: ShiftOptions | undefined, half: (n: number) => number) {
  const { complex, by } = checkOptions(options, ['complex', 'by']);
  const grid = isMatrixLike(x) ? asDense(x, 'x') : undefined;
  const values = asFloatSignal(grid?.data ?? x);
  const { rows, cols } = grid ?? { rows: 1, cols: values.length };
  if (by !== undefined && !grid) fail('ERR_INVALID_VALUE', 'by is for a matrix, not for a vector');
  if (by !== undefined) checkChoice(by, 'by', ['row', 'column']);
  const down = by === 'row' ? 0 : half(rows / 2);
  const right = by === 'column' ? 0 : offsetInRow(cols, complex, half);
  const data = uninitialized(floatType(values), values.length);
  for (let i = 0; i < rows; i++) {
    const [end, start] = [(i + 1) * cols, ((i + down) % rows) * cols];
    data.set(values.subarray(end - right, end), start);
    data.set(values.subarray(i * cols, end - right), start + right);
  }
  return (grid ? toMatrix({ rows, cols, data }) : data) as Transformed<X>;
}

/**
 * Moves frequency zero to the middle, of a vector or in both directions of a matrix.
 *
 * @example
 * signal.fftShift([0, 1, 2, -2, -1]); // Float64Array [-2, -1, 0, 1, 2]
 * signal.fftShift([1, 2, 3, 4, 5, 6], { complex: true }); // Float64Array [5, 6, 1, 2, 3, 4]
 */
export function fftShift<X extends AnyVector | MatrixLike>(
  x: X,
  options?: ShiftOptions,
): Transformed<X> {
  return shifted(x, options, Math.floor);
}

/**
 * Undoes `fftShift`.
 *
 * @example
 * signal.ifftShift([-2, -1, 0, 1, 2]); // Float64Array [0, 1, 2, -2, -1]
 */
export function ifftShift<X extends AnyVector | MatrixLike>(
  x: X,
  options?: ShiftOptions,
): Transformed<X> {
  return shifted(x, options, Math.ceil);
}

/** The least product of these primes, `product` and a power of two that is n or more. */
function leastMultiple(n: number, product: number, primes: number[]): number {
  let least = product;
  while (least < n) least *= 2;
  if (product >= n) return least;
  return primes.reduce(
    (best, prime, k) => Math.min(best, leastMultiple(n, product * prime, primes.slice(k))),
    least,
  );
}

/**
 * The least length from n up that has no prime factor above 11, or with `real` above 5.
 *
 * @example
 * signal.nextFastLength(1009); // 1024
 * signal.nextFastLength(13, { real: true }); // 15
 */
export function nextFastLength(n: number, options?: { real?: boolean }): number {
  const isReal = checkBoolean(checkOptions(options, ['real']).real ?? false, 'real');
  return leastMultiple(checkSize(n, 'n', 1), 1, isReal ? [3, 5] : [3, 5, 7, 11]);
}
