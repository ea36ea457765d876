// The steps of the operations on a stack.
import {
  type FloatArray,
  type FloatType,
  floatType,
  isFloat32,
  uninitialized,
} from '../../runtime/arrays.js';
import { checkBoolean, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, type Steps } from '../../runtime/steps.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { checkSquare, type Dense } from '../kinds.js';
import { productSizes } from '../product.js';
import {
  asOperand,
  commonCount,
  emptyMembers,
  entriesOf,
  inheritedFailures,
  type Members,
  outputMembers,
} from './members.js';
import { native, OPERATIONS } from './native.js';

/** Options of a stack's `matmul`. */
export interface StackMatmulOptions<Out> {
  /** Receives the result. It must not overlap either factor. */
  out?: Out;
  transposeA?: boolean;
  transposeB?: boolean;
}

const commonType = (a: Members, b: Members): FloatType =>
  isFloat32(a.data) && isFloat32(b.data) ? 'float32' : 'float64';

export function* productSteps(
  a: Members,
  given: unknown,
  options?: StackMatmulOptions<unknown> & AsyncOptions,
): Steps<Members> {
  const checked = checkOptions(options, ['out', 'transposeA', 'transposeB', 'signal']);
  const transposeA = checkBoolean(checked.transposeA ?? false, 'transposeA');
  const b = asOperand(given, a, transposeA ? a.rows : a.cols);
  const transposeB = checkBoolean(checked.transposeB ?? false, 'transposeB') && !b.isVector;
  const { m, n, k } = productSizes(a, b, transposeA, transposeB);
  const [count, type, { out }] = [commonCount(a, b), commonType(a, b), checked];
  const [left, right] = [entriesOf(a), b.data].map((data) =>
    type === 'float32' ? data : asFloat64(data, 'a factor'),
  );
  const result = outputMembers(out, type, count, m, n);
  const failed = inheritedFailures(count, [a, b]);
  const { data } = result;
  const own = out === undefined ? [data] : [];
  yield* lend(own, native.stackMultiply, count, m, n, k, left, transposeA, right, transposeB, data);
  result.failed = failed;
  return result;
}

export function* transposeSteps(a: Members, out: unknown): Steps<Members> {
  const { count, rows, cols } = a;
  const result = outputMembers(out, floatType(a.data), count, cols, rows);
  const failed = a.failed.slice();
  const own = out === undefined ? [result.data] : [];
  yield* lend(own, native.stackTranspose, count, rows, cols, entriesOf(a), result.data);
  result.failed = failed;
  return result;
}

/** Fills the results, and returns the members that failed. */
function factorSteps(
  operation: (typeof OPERATIONS)[number],
  a: Members,
  results: FloatArray[],
  b?: Members,
): Steps<Int32Array> {
  const code = OPERATIONS.indexOf(operation);
  const count = b ? commonCount(a, b) : a.count;
  const arrays = [entriesOf(a), ...(b ? [b.data] : []), ...results];
  return lend(results, native.stackFactor, code, count, a.rows, a.cols, b?.cols ?? 0, ...arrays);
}

const orderOf = (a: Members) => checkSquare(a, 'each member');

/** For the operations whose result has the shape of the stack. */
export function* squareSteps(operation: 'inverse' | 'cholesky', a: Members): Steps<Members> {
  const result = emptyMembers(floatType(a.data), a.count, orderOf(a), a.cols);
  result.failed = yield* factorSteps(operation, a, [result.data]);
  return result;
}

export function* solveSteps(a: Members, given: unknown): Steps<Members> {
  const order = orderOf(a);
  const b = asOperand(given, a, order);
  if (b.rows !== order) {
    const isRowForEach = b.count === 1 && b.rows === a.count && b.cols === order;
    const hint = isRowForEach ? '; if each row is for one member, pass its data instead' : '';
    fail('ERR_DIMENSION', `b must have ${order} rows, but has ${b.rows}${hint}`);
  }
  const result = emptyMembers(commonType(a, b), commonCount(a, b), order, b.cols);
  result.failed = yield* factorSteps('solve', a, [result.data], b);
  return result;
}

export function* determinantSteps(a: Members): Steps<Float64Array> {
  orderOf(a);
  const result = uninitialized('float64', a.count);
  yield* factorSteps('determinant', a, [result]);
  return result;
}

function emptyValues({ count, rows, cols, data }: Members): Dense<FloatArray> {
  const width = Math.min(rows, cols);
  return { rows: count, cols: width, data: uninitialized(floatType(data), count * width) };
}

export function* eigenSteps(a: Members): Steps<{ values: Dense<FloatArray>; vectors: Members }> {
  const vectors = emptyMembers(floatType(a.data), a.count, orderOf(a), a.cols);
  const values = emptyValues(a);
  vectors.failed = yield* factorSteps('symmetricEigen', a, [values.data, vectors.data]);
  return { values, vectors };
}

export function* svdSteps(
  a: Members,
): Steps<{ u: Members; values: Dense<FloatArray>; v: Members }> {
  const values = emptyValues(a);
  const [u, v] = [a.rows, a.cols].map((rows) =>
    emptyMembers(floatType(a.data), a.count, rows, values.cols),
  );
  u.failed = yield* factorSteps('svd', a, [values.data, u.data, v.data]);
  v.failed = u.failed.slice();
  return { u, values, v };
}
