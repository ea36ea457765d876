// svec stacks the lower triangle with the off-diagonal entries times √2, which keeps inner products.
import { zeros } from '../runtime/arrays.js';
import { checkBoolean, checkInteger, checkNumber, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64, output } from '../runtime/vectors.js';
import { checkShape, type Packed } from './kinds.js';
import { asPacked, outputPacked, unpack } from './operands.js';
import { packedIndex, packedLength } from './packed.js';

/** Options of `svec`, `fromSvec` and `symmetricKronecker`. */
export interface SvecOptions<Out> {
  /** Multiplies the values. */
  factor?: number;
  /** The first row and column of the diagonal block that is read or written. */
  start?: number;
  /** The order of that block; by default, all that is left. */
  order?: number;
  /** Receives the result. A vector may be a subarray. */
  out?: Out;
  /** Adds to `out` instead of replacing its values. */
  add?: boolean;
}

function checkBlock(options: SvecOptions<unknown> | undefined) {
  const {
    factor = 1,
    start = 0,
    order,
    out,
    add = false,
  } = checkOptions(options, ['factor', 'start', 'order', 'out', 'add']);
  if (checkBoolean(add, 'add') && out === undefined) fail('ERR_INVALID_VALUE', 'add needs out');
  return { factor: checkNumber(factor, 'factor'), start, order, out, add };
}

/** Stores or adds the packed entries of a block of the given order. */
function writeBlock(
  order: number,
  options: ReturnType<typeof checkBlock>,
  entry: (i: number, j: number, k: number) => number,
): Packed {
  const { factor, start, add } = options;
  const out = outputPacked(options.out, order);
  if (out.order < order) checkShape(out, 'out', order, order);
  checkInteger(start, 'start', 0, out.order - order);
  for (let j = 0, k = 0; j < order; j++) {
    for (let i = j, place = packedIndex(out.order, start + j, start + j); i < order; i++, place++) {
      out.data[place] = (add ? out.data[place] : 0) + factor * entry(i, j, k++);
    }
  }
  return out;
}

export function toSvec(s: Packed, options?: SvecOptions<Float64Array>): Float64Array {
  const { factor, start, order = s.order - start, out, add } = checkBlock(options);
  checkInteger(order, 'order', 0, s.order - checkInteger(start, 'start', 0, s.order));
  const result = output(out, 'float64', packedLength(order));
  const entries = result.buffer === s.data.buffer ? s.data.slice() : s.data;
  for (let j = 0, k = 0; j < order; j++) {
    for (let i = j, place = packedIndex(s.order, start + j, start + j); i < order; i++, k++) {
      result[k] = (add ? result[k] : 0) + factor * (i === j ? 1 : Math.SQRT2) * entries[place++];
    }
  }
  return result;
}

export function fromSvec(vector: unknown, options?: SvecOptions<unknown>): Packed {
  const block = checkBlock(options);
  const values = asFloat64(vector, 'vector').slice();
  const order = block.order ?? Math.floor(Math.sqrt(2 * values.length));
  if (packedLength(checkInteger(order, 'order', 0, 2 ** 16)) !== values.length) {
    fail(
      'ERR_DIMENSION',
      `vector must have length n(n + 1)/2 for the order n, but has length ${values.length}`,
    );
  }
  return writeBlock(order, block, (i, j, k) => (i === j ? values[k] : values[k] / Math.SQRT2));
}

export function symmetricKronecker(
  s: Packed,
  other: unknown,
  options?: SvecOptions<unknown>,
): Packed {
  const block = checkBlock(options);
  const n = s.order;
  const second = asPacked(other, 'b');
  checkShape({ rows: second.order, cols: second.order }, 'b', n, n);
  const [a, b] = [unpack(s).data, unpack(second).data];
  const [rowOf, colOf] = [zeros('int32', packedLength(n)), zeros('int32', packedLength(n))];
  for (let j = 0, k = 0; j < n; j++) {
    for (let i = j; i < n; i++, k++) [rowOf[k], colOf[k]] = [i, j];
  }
  return writeBlock(packedLength(n), block, (p, q) => {
    const [i, j, k, l] = [rowOf[p] * n, colOf[p] * n, rowOf[q], colOf[q]];
    const sum =
      a[i + k] * b[j + l] + a[i + l] * b[j + k] + a[j + k] * b[i + l] + a[j + l] * b[i + k];
    return sum * (i === j && k === l ? 0.25 : i === j || k === l ? Math.SQRT2 / 4 : 0.5);
  });
}
