import { asDense64 } from '../matrix/operands.js';
import { type AnyVector, uninitialized, zeros } from '../runtime/arrays.js';
import { checkNonNegative, checkOptions, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asIndices, asPositions } from '../runtime/indices.js';
import { type AsyncOptions, call, run, type Steps } from '../runtime/steps.js';
import { asFloat64, asNumbers } from '../runtime/vectors.js';
import { native } from './native.js';
import { built, plainOf, type Sparse, viewOf } from './plain.js';

/** Options of the ways to make a `SparseMatrix`. */
export interface DropOptions {
  /** Entries of at most this magnitude are left out, after duplicates are summed. Defaults to 0. */
  tolerance?: number;
}

/** Entry k is `values[k]`, in row `i[k]` and column `j[k]`. */
export interface Triplets {
  i: Int32Array;
  j: Int32Array;
  values: Float64Array;
}

/** CSR or CSC: line k holds the entries from `pointers[k]` to below `pointers[k + 1]`. */
export interface CompressedLines {
  pointers: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

export function dropTolerance(options: (DropOptions & AsyncOptions) | undefined): number {
  return checkNonNegative(
    checkOptions(options, ['tolerance', 'signal']).tolerance ?? 0,
    'tolerance',
  );
}

export function* tripletSteps(
  rows: number,
  cols: number,
  i: unknown,
  j: unknown,
  values: unknown,
  options?: DropOptions,
): Steps<Sparse> {
  const tolerance = dropTolerance(options);
  const down = asPositions(i, 'i', checkSize(rows, 'rows'));
  const across = asPositions(j, 'j', checkSize(cols, 'cols'), down.length);
  const stored = yield* call(
    native.sparseAssemble,
    rows,
    cols,
    down,
    across,
    asFloat64(values, 'values', down.length),
    tolerance,
  );
  return built(rows, cols, stored);
}

export function fromLines(
  lines: number,
  width: number,
  pointers: AnyVector,
  indices: AnyVector,
  values: AnyVector,
  options?: DropOptions,
): Sparse {
  const across = asIndices(indices, 'indices', width);
  const starts = asIndices(
    asNumbers(pointers, 'pointers', lines + 1),
    'pointers',
    across.length + 1,
  );
  if (starts[0] !== 0 || starts[lines] !== across.length) {
    fail(
      'ERR_DIMENSION',
      `pointers must run from 0 to ${across.length}, the length of indices, but run from ${starts[0]} to ${starts[lines]}`,
    );
  }
  const down = uninitialized('int32', across.length);
  for (let line = 0; line < lines; line++) {
    if (starts[line + 1] < starts[line])
      fail('ERR_NOT_SORTED', `pointers must not decrease, but pointers[${line + 1}] does`);
    for (let k = starts[line]; k < starts[line + 1]; k++) down[k] = line;
  }
  return run(tripletSteps(lines, width, down, across, values, options));
}

export function toLines(lines: number, { i, j, values }: Triplets): CompressedLines {
  const pointers = zeros('int32', lines + 1, 'pointers');
  for (let k = 0; k < i.length; k++) pointers[i[k] + 1]++;
  for (let line = 0; line < lines; line++) pointers[line + 1] += pointers[line];
  return { pointers, indices: j, values };
}

export function emptyTriplets(count: number): Triplets {
  return {
    i: uninitialized('int32', count),
    j: uninitialized('int32', count),
    values: uninitialized('float64', count),
  };
}

export function tripletsOf(a: Sparse): Triplets {
  const triplets = emptyTriplets(a.nonzeros);
  native.sparseTriplets(...viewOf(a), triplets.i, triplets.j, triplets.values);
  return triplets;
}

export function fromTriplets(
  rows: number,
  cols: number,
  { i, j, values }: Triplets,
  tolerance = 0,
): Sparse {
  return run(tripletSteps(rows, cols, i, j, values, { tolerance }));
}

export function emptySparse(rows: number, cols: number): Sparse {
  return fromTriplets(rows, cols, emptyTriplets(0));
}

/** A matrix of any kind, or a list of rows, without the entries up to the tolerance. */
export function asSparse(value: unknown, name: string, tolerance = 0): Sparse {
  const given = plainOf(value);
  if (given)
    return tolerance === 0
      ? given
      : fromTriplets(given.rows, given.cols, tripletsOf(given), tolerance);
  const { rows, cols, data } = asDense64(value, name);
  return built(rows, cols, native.sparseFromDense(rows, cols, data, tolerance));
}
