// Numbers the groups of rows that have equal keys, in the ascending order of the keys.
import { uninitialized } from '../runtime/arrays.js';
import { asColumn } from '../runtime/columns.js';
import { fail, failType } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { lend, type Steps, together } from '../runtime/steps.js';
import { isVector } from '../runtime/vectors.js';

const native = bindings<{
  groupRows: Operation<
    [keys: Float64Array, codes: Int32Array],
    [keys: Float64Array, counts: Int32Array, firsts: Int32Array]
  >;
}>();

export interface Grouping<Keys> {
  keys: Keys;
  codes: Int32Array;
  counts: Int32Array;
}

type Simple = Grouping<Float64Array | string[]>;

/** The most entries that a Map of V8 holds. */
const MAX_TEXT_KEYS = 2 ** 24;

function* numberSteps(column: Float64Array, isOwn = false) {
  const codes = uninitialized('int32', column.length);
  const [keys, counts, firsts] = yield* lend(
    [codes, isOwn ? column : undefined],
    native.groupRows,
    column,
    codes,
  );
  return { keys, codes, counts, firsts };
}

/** Strings stay in JavaScript: handing one to the addon costs several times a look-up. */
function groupText(column: unknown[], name: string): Grouping<string[]> {
  const codes = uninitialized('int32', column.length);
  const ids = new Map<unknown, number>();
  for (let i = 0; i < codes.length; i++) {
    const cell = column[i];
    let id = ids.get(cell);
    if (id === undefined) {
      if (typeof cell !== 'string') failType(`${name}[${i}]`, 'a string, like the first', cell);
      id = ids.size;
      if (id === MAX_TEXT_KEYS)
        fail('ERR_TOO_LARGE', `${name} has more than ${id} different strings, which is the limit`);
      ids.set(cell, id);
    }
    codes[i] = id;
  }
  const keys = ([...ids.keys()] as string[]).sort();
  const [ranks, counts] = [new Int32Array(keys.length), new Int32Array(keys.length)];
  for (let g = 0; g < keys.length; g++) ranks[ids.get(keys[g]) as number] = g;
  for (let i = 0; i < codes.length; i++) {
    codes[i] = ranks[codes[i]];
    counts[codes[i]]++;
  }
  return { keys, codes, counts };
}

function* columnSteps(column: Float64Array | unknown[], name: string): Steps<Simple> {
  return Array.isArray(column) ? groupText(column, name) : yield* numberSteps(column);
}

/** Splits each group of `outer` by `inner`. A pair of codes is the key, as one exact integer. */
function* pairSteps(outer: Simple, inner: Simple) {
  const size = inner.counts.length;
  if (outer.counts.length * size > 2 ** 53)
    fail('ERR_TOO_LARGE', 'the keys have more than 2^53 combinations, which is the limit');
  const pairs = uninitialized('float64', inner.codes.length);
  for (let i = 0; i < pairs.length; i++) pairs[i] = outer.codes[i] * size + inner.codes[i];
  return yield* numberSteps(pairs, true);
}

export function* groupingSteps(keys: unknown): Steps<Grouping<unknown>> {
  if (!isVector(keys))
    failType('keys', 'a column of numbers or strings, or an array of such columns', keys);
  if (!Array.isArray(keys) || !isVector(keys[0]))
    return yield* columnSteps(asColumn(keys, 'keys'), 'keys');
  const columns = Array.from(keys, (column, k) =>
    asColumn(column, `keys[${k}]`, k > 0 ? keys[0].length : undefined),
  );
  // All start at once, so an async call has read every column before it returns.
  const parts = yield* together(columns.map((column, k) => columnSteps(column, `keys[${k}]`)));
  let joint = yield* pairSteps(parts[0], parts[1] ?? parts[0]);
  for (const part of parts.slice(2)) joint = yield* pairSteps(joint, part);
  const tuples = Array.from(joint.firsts, (row) => parts.map((part) => part.keys[part.codes[row]]));
  return { keys: tuples, codes: joint.codes, counts: joint.counts };
}
