// Stacks as plain data, and the checks of the arguments that stand for them.
import { type FloatArray, type FloatType, uninitialized } from '../../runtime/arrays.js';
import { fail, failType } from '../../runtime/errors.js';
import { asFloats, output } from '../../runtime/vectors.js';
import { checkShape, type Shape } from '../kinds.js';
import { asDense, isMatrixLike } from '../operands.js';

/** A stack as the steps take and return it. A `MatrixStack` is one. */
export interface Members<Data extends FloatArray = FloatArray> extends Shape {
  readonly count: number;
  readonly data: Data;
  failed: Int32Array;
}

/** Marks a `MatrixStack`, for steps that must not import the class. */
export const IS_STACK = Symbol('isStack');

const isStack = (value: unknown): value is Members =>
  (value as { [IS_STACK]?: true } | undefined)?.[IS_STACK] === true;

/** The data, unless its buffer has been transferred or has changed its length. */
export function entriesOf({ count, rows, cols, data }: Members, name = 'the stack'): FloatArray {
  return asFloats(data, name, count * rows * cols);
}

export function membersOver(count: number, rows: number, cols: number, data: FloatArray): Members {
  return { count, rows, cols, data, failed: new Int32Array(0) };
}

/** Every entry must be written before a user sees it. */
export function emptyMembers(type: FloatType, count: number, rows: number, cols: number): Members {
  return membersOver(count, rows, cols, uninitialized(type, count * rows * cols, 'the stack'));
}

/** `out` if it is a stack that fits the result, or an uninitialized one if it is undefined. */
export function outputMembers(
  out: unknown,
  type: FloatType,
  count: number,
  rows: number,
  cols: number,
): Members {
  if (out === undefined) return emptyMembers(type, count, rows, cols);
  if (!isStack(out)) failType('out', 'a MatrixStack', out);
  if (out.count !== count)
    fail('ERR_DIMENSION', `out must have ${count} members, but has ${out.count}`);
  checkShape(out, 'each member of out', rows, cols);
  output(out.data, type, count * rows * cols, 'out.data');
  return out;
}

export function copyOfMatrices(matrices: unknown, type: FloatType): Members {
  if (isStack(matrices)) {
    const copy = emptyMembers(type, matrices.count, matrices.rows, matrices.cols);
    copy.data.set(entriesOf(matrices));
    return { ...copy, failed: matrices.failed.slice() };
  }
  if (!Array.isArray(matrices)) failType('matrices', 'an array of matrices', matrices);
  const { rows, cols } = asDense(matrices.length > 0 ? matrices[0] : [], 'matrices[0]');
  const copy = emptyMembers(type, matrices.length, rows, cols);
  for (let k = 0; k < copy.count; k++) {
    const member = asDense(matrices[k], `matrices[${k}]`);
    checkShape(member, `matrices[${k}]`, rows, cols);
    copy.data.set(member.data, k * rows * cols);
  }
  return copy;
}

/** The second operand of `a`. A vector holds one column of `height` entries, or one for each member. */
export function asOperand(b: unknown, a: Members, height: number): Members & { isVector?: true } {
  if (isStack(b)) return { ...b, data: entriesOf(b, 'b') };
  if (isMatrixLike(b)) {
    const { rows, cols, data } = asDense(b, 'b');
    return membersOver(1, rows, cols, data);
  }
  const data = asFloats(b, 'b');
  if (data.length !== height && data.length !== a.count * height)
    fail(
      'ERR_DIMENSION',
      `b must have length ${height} to serve all members, or ${a.count * height} to hold a vector for each, but has length ${data.length}`,
    );
  return { ...membersOver(data.length === height ? 1 : a.count, height, 1, data), isVector: true };
}

/** The count of a result. A stack with one member serves for any count. */
export function commonCount(a: Members, b: Members): number {
  if (a.count === 1 || b.count === 1 || a.count === b.count)
    return a.count === 1 ? b.count : a.count;
  fail('ERR_DIMENSION', `b must have ${a.count} members, or one, but has ${b.count}`);
}

/** The members of a result of which some operand had failed. */
export function inheritedFailures(count: number, operands: Members[]): Int32Array {
  const failing = operands.filter(({ failed }) => failed.length > 0);
  if (failing.some((operand) => operand.count !== count))
    return new Int32Array(count).map((_, k) => k);
  return Int32Array.from(new Set(failing.flatMap(({ failed }) => [...failed]))).sort();
}
