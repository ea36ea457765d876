// Makes dense matrices, and copies parts of them.
import {
  type FloatArray,
  floatType,
  isFloat32,
  type NumberArray,
  zeros,
} from '../runtime/arrays.js';
import { failType } from '../runtime/errors.js';
import { asFloat64 } from '../runtime/vectors.js';
import { native as vectors } from '../vector/native.js';
import { checkShape, type Dense } from './kinds.js';
import { native } from './native.js';
import { asDense, outputDense } from './operands.js';

function like<Data extends FloatArray>(
  a: Dense<Data>,
  rows: number,
  cols: number,
  out?: unknown,
): Dense<Data> {
  return outputDense(out, floatType(a.data), rows, cols) as Dense<Data>;
}

export function diagonal(values: NumberArray): Dense {
  const order = values.length;
  const data = zeros('float64', order * order, 'the matrix');
  for (let i = 0; i < order; i++) data[i * order + i] = values[i];
  return { rows: order, cols: order, data };
}

export function identity(order: number): Dense {
  const data = zeros('float64', order * order, 'the matrix');
  for (let i = 0; i < order; i++) data[i * order + i] = 1;
  return { rows: order, cols: order, data };
}

export function transpose<Data extends FloatArray>(a: Dense<Data>, out?: unknown): Dense<Data> {
  const result = like(a, a.cols, a.rows, out);
  native.transpose(a.rows, a.cols, a.data, result.data);
  return result;
}

/** The listed rows and columns; undefined stands for all. The addon checks the indices. */
export function select<Data extends FloatArray>(
  a: Dense<Data>,
  down: Int32Array | undefined,
  across: Int32Array | undefined,
): Dense<Data> {
  const result = like(a, down?.length ?? a.rows, across?.length ?? a.cols);
  vectors.gather(a.rows, a.cols, a.data, down, across, result.data);
  return result;
}

export function block<Data extends FloatArray>(
  a: Dense<Data>,
  top: number,
  rows: number,
  left: number,
  cols: number,
): Dense<Data> {
  const result = like(a, rows, cols);
  native.copyBlock(rows, cols, a.data, top * a.cols + left, a.cols, result.data, 0, cols);
  return result;
}

export function concatenate(list: unknown, isBelow: boolean): Dense<FloatArray> {
  if (!Array.isArray(list)) failType('parts', 'an array of matrices', list);
  const named = list.map((part, k) => [asDense(part, `parts[${k}]`), `parts[${k}]`] as const);
  const parts = named.filter(([part]) => part.rows + part.cols > 0);
  const total = (side: 'rows' | 'cols') => parts.reduce((sum, [part]) => sum + part[side], 0);
  const { rows: height = 0, cols: width = 0 } = parts[0]?.[0] ?? {};
  const [rows, cols] = isBelow ? [total('rows'), width] : [height, total('cols')];
  const isSingle = parts.length > 0 && parts.every(([part]) => isFloat32(part.data));
  const result = outputDense(undefined, isSingle ? 'float32' : 'float64', rows, cols);
  let offset = 0;
  for (const [part, name] of parts) {
    checkShape(part, name, isBelow ? part.rows : rows, isBelow ? cols : part.cols);
    const data = isSingle ? part.data : asFloat64(part.data, name);
    native.copyBlock(part.rows, part.cols, data, 0, part.cols, result.data, offset, cols);
    offset += isBelow ? part.rows * cols : part.cols;
  }
  return result;
}
