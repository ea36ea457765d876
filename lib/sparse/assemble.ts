import { elementType, uninitialized, type VectorLike, zeros } from '../runtime/arrays.js';
import { checkNonNegative, checkOptions, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asIndices } from '../runtime/indices.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64, asNumbers } from '../runtime/vectors.js';
import { native } from './native.js';
import { SparseMatrix } from './sparse.js';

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

/** The addon checks the range of an Int32Array, which therefore needs no copy. */
function asInt32(value: unknown, name: string, limit: number, length?: number): Int32Array {
  const list = asNumbers(value, name, length);
  return elementType(list) === 'int32' ? (list as Int32Array) : asIndices(list, name, limit);
}

export function* tripletSteps(
  rows: number,
  cols: number,
  i: unknown,
  j: unknown,
  values: unknown,
  options?: DropOptions,
): Steps<SparseMatrix> {
  const tolerance = dropTolerance(options);
  const down = asInt32(i, 'i', checkSize(rows, 'rows'));
  const across = asInt32(j, 'j', checkSize(cols, 'cols'), down.length);
  const built = yield* call(
    native.sparseAssemble,
    rows,
    cols,
    down,
    across,
    asFloat64(values, 'values', down.length),
    tolerance,
  );
  return SparseMatrix.wrap(rows, cols, built);
}

export function fromLines(
  lines: number,
  width: number,
  pointers: VectorLike,
  indices: VectorLike,
  values: VectorLike,
  options?: DropOptions,
): SparseMatrix {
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
  return SparseMatrix.fromTriplets(lines, width, down, across, values, options);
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

/** From the fields of a snapshot, which `fromTriplets` checks. */
export function sparseFromFields(fields: unknown): SparseMatrix {
  const { rows, cols, i, j, values } = (fields ?? {}) as Triplets & { rows: number; cols: number };
  return SparseMatrix.fromTriplets(rows, cols, i, j, values);
}
