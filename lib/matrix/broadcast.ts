// How operands of different shapes fit one result: a vector or a 1×n matrix goes to every row, and
// an m×1 matrix to every column.
import type { FloatArray } from '../runtime/arrays.js';
import { fail } from '../runtime/errors.js';
import { asNumbers } from '../runtime/vectors.js';
import { type Input, native } from '../vector/native.js';
import type { Dense, Shape } from './kinds.js';
import { asDense, isMatrixLike } from './operands.js';

/** In the order of `Spread` in native/vector/program.h. */
const SPREAD = { whole: 0, row: 1, column: 2 };

/** A checked operand. A vector is one row, and a scalar has no shape. */
export interface Spreadable extends Partial<Shape> {
  data: Input;
}

export function asSpreadable(value: unknown, name: string): Spreadable {
  if (typeof value === 'number') return { data: value };
  if (isMatrixLike(value)) return asDense(value, name);
  const data = asNumbers(value, name);
  return { rows: 1, cols: data.length, data };
}

function spreadOf({ rows, cols, data }: Spreadable, name: string, result: Shape): number {
  if (typeof data === 'number' || (rows === result.rows && cols === result.cols))
    return SPREAD.whole;
  if (rows === 1 && cols === result.cols) return SPREAD.row;
  if (rows === result.rows && cols === 1) return SPREAD.column;
  const remedy =
    rows === 1 && cols === result.rows
      ? `; for one value in each row, pass new Matrix(${cols}, 1, ${name})`
      : '';
  fail(
    'ERR_DIMENSION',
    `${name} must be ${result.rows}×${result.cols}, a row of ${result.cols} or a ${result.rows}×1 column, but is ${rows}×${cols}${remedy}`,
  );
}

/** What the addon takes: the result's columns, and then how each operand spreads. */
export function layoutOf(
  operands: readonly Spreadable[],
  names: readonly string[],
  result: Shape,
): Int32Array {
  const layout = new Int32Array(operands.length + 1);
  layout[0] = result.cols;
  for (let k = 0; k < operands.length; k++) layout[k + 1] = spreadOf(operands[k], names[k], result);
  return layout;
}

/** Fills `out` with one element-wise operation of the operands. */
export function mapInto(
  out: Dense<FloatArray>,
  op: number,
  operands: readonly Spreadable[],
  names: readonly string[],
): void {
  const program = new Int32Array([op, operands.length, 0, 1, 2]);
  native.evaluate(
    program,
    layoutOf(operands, names, out),
    out.data,
    ...operands.map(({ data }) => data),
  );
}
