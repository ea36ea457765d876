// Random integers, orders and picks. Each takes its uniform numbers from the place that it is given.
import { type AnyVector, type FloatResult, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkInteger, checkOptions, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloats } from '../runtime/vectors.js';
import { gather } from '../vector/masks.js';
import { checkAveraging } from '../vector/reduce.js';

/** Options of `Random.integers`, which draws from `low` (0 by default) to below `high`. */
export interface IntegerOptions {
  low?: number;
  high: number;
}

/** Options of `Random.choice`. */
export interface ChoiceOptions {
  /** Whether an item can be picked again; true by default. */
  replace?: boolean;
  /** Each item's chance is in proportion to its weight. */
  weights?: AnyVector;
}

/** Indices for a count of items, and values for a vector of them. */
export type Picked<Items> = Items extends number ? Int32Array : FloatResult<Items>;

export type Place = [keyLow: number, keyHigh: number, stream: number, position: number];

/** Sets that many numbers of a stream aside. */
type Reserve = (count: number) => Place;

const native = bindings<{
  randomIntegers: Operation<[...Place, low: number, range: number, out: Int32Array]>;
  randomPicks: Operation<
    [...Place, items: number, replace: boolean, weights: Float64Array | undefined, out: Int32Array]
  >;
}>();

export function* integerSteps(
  reserve: Reserve,
  count: unknown,
  options: IntegerOptions & AsyncOptions,
): Steps<Int32Array> {
  const { low = 0, high } = checkOptions(options, ['low', 'high', 'signal']);
  const range =
    checkInteger(high, 'high', checkInteger(low, 'low', -(2 ** 31), 2 ** 31 - 1) + 1, 2 ** 31) -
    low;
  const out = uninitialized('int32', checkSize(count, 'count'));
  yield* call(native.randomIntegers, ...reserve(out.length), low, range, out);
  return out;
}

/** Without a count, it takes every item. */
export function* choiceSteps<Items>(
  reserve: Reserve,
  items: Items,
  count: unknown,
  options?: ChoiceOptions & AsyncOptions,
): Steps<Picked<Items>> {
  const { replace = true, weights: given } = checkOptions(options, [
    'replace',
    'weights',
    'signal',
  ]);
  // A copy, because the values are read after the job.
  const values = typeof items === 'number' ? undefined : asFloats(items, 'items').slice();
  const n = values?.length ?? checkSize(items, 'items');
  const out = uninitialized('int32', checkSize(count ?? n, 'count'));
  const { weights } = checkAveraging({ weights: given }, n, false);
  if (out.length > n && (!checkBoolean(replace, 'replace') || n === 0))
    fail('ERR_INVALID_VALUE', `count is ${out.length}, but there are only ${n} items`);
  const place = reserve(weights && !replace ? n : out.length);
  yield* call(native.randomPicks, ...place, n, checkBoolean(replace, 'replace'), weights, out);
  return (values ? gather(values, out) : out) as Picked<Items>;
}
