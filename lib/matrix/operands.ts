// Checks of matrix arguments.
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  type FloatType,
  uninitialized,
  zeros,
} from '../runtime/arrays.js';
import { fail, failType } from '../runtime/errors.js';
import {
  asFloat64,
  asFloats,
  asNumbers,
  isRecord,
  isVector,
  output,
  refuseTable,
} from '../runtime/vectors.js';
import {
  type AnyMatrix,
  checkShape,
  checkSquare,
  type Dense,
  isAnyMatrix,
  kindOf,
  type Packed,
  type Shape,
} from './kinds.js';
import type { Matrix } from './matrix.js';
import { native, PART } from './native.js';
import { packedLength } from './packed.js';

/** A dense matrix, or its rows. */
export type MatrixLike = Matrix<FloatArray> | readonly AnyVector[];

/** The array type of a result computed from a matrix or its rows. */
export type EntriesOf<X> = X extends Matrix<infer Data> ? FloatResult<Data> : Float64Array;

/** A matrix of any kind, or its rows. */
export type MatrixOperand = AnyMatrix | MatrixLike;

/** Copies a list of rows. */
export function fromRows(
  rows: unknown,
  name: string,
  type: FloatType = 'float64',
): Dense<FloatArray> {
  if (!Array.isArray(rows)) failType(name, 'an array of rows', rows);
  if (isRecord(rows[0]) && !isVector(rows[0]))
    fail(
      'ERR_INVALID_TYPE',
      `${name}[0] must be a vector, but is an object; io.columnsOf(records) turns records into columns`,
    );
  if (typeof rows[0] === 'number')
    fail(
      'ERR_INVALID_TYPE',
      `${name}[0] must be a vector, but is ${rows[0]}; a list of one vector is written [x]`,
    );
  const [height, cols] = [
    rows.length,
    rows.length === 0 ? 0 : asNumbers(rows[0], `${name}[0]`).length,
  ];
  const data = uninitialized(type, height * cols, 'the matrix');
  for (let i = 0; i < height; i++) data.set(asNumbers(rows[i], `${name}[${i}]`, cols), i * cols);
  return { rows: height, cols, data };
}

/** A Matrix as it is, and any other kind or a list of rows in full storage. */
export function asDense(value: unknown, name: string): Dense<FloatArray> {
  if (Array.isArray(value)) return fromRows(value, name);
  if (isAnyMatrix(value)) return value.toDense();
  refuseTable(
    name,
    value,
    'table.matrix',
    'some of its columns, as in Matrix.fromColumns([columns.a, columns.b])',
  );
  failType(name, 'a matrix or an array of rows', value);
}

/** `asDense`, where a vector is one row. */
export function asRows(value: unknown, name: string): Dense<FloatArray> {
  if (isMatrixLike(value)) return asDense(value, name);
  const data = asFloats(value, name);
  return { rows: 1, cols: data.length, data };
}

export function inFloat64(matrix: Dense<FloatArray>, name = 'the matrix'): Dense {
  const data = asFloat64(matrix.data, name);
  return data === matrix.data ? (matrix as Dense) : { rows: matrix.rows, cols: matrix.cols, data };
}

/** `asDense`, with Float32 entries converted. */
export function asDense64(value: unknown, name = 'the matrix'): Dense {
  return inFloat64(asDense(value, name), name);
}

/** Packs a part of any square matrix. */
export function pack(value: unknown, name: string, part: number, factor: number): Packed {
  const dense = asDense64(value, name);
  const packed = emptyPacked(checkSquare(dense, name));
  native.pack(packed.order, name, dense.data, part, factor, 0, packed.data);
  return packed;
}

/** A SymmetricMatrix as it is, and any other symmetric matrix packed. */
export function asPacked(value: unknown, name: string): Packed {
  return kindOf(value) === 'symmetric' ? (value as Packed) : pack(value, name, PART.symmetric, 1);
}

export function unpack({ order, data }: Packed): Dense {
  const dense = emptyDense(order, order);
  native.unpack(order, data, dense.data);
  return dense;
}

/** Tells a matrix or a list of rows from a vector. */
export function isMatrixLike(value: unknown): boolean {
  return Array.isArray(value)
    ? typeof value[0] === 'object' && value[0] !== null
    : isAnyMatrix(value);
}

/** Every entry must be written before a user sees it. */
export function emptyDense(rows: number, cols: number): Dense {
  return { rows, cols, data: uninitialized('float64', rows * cols, 'the matrix') };
}

export function emptyPacked(order: number): Packed {
  return { order, data: uninitialized('float64', packedLength(order), 'the matrix') };
}

/** `out` if it is a Matrix that fits the result, or an uninitialized one if it is undefined. */
export function outputDense(
  out: unknown,
  type: FloatType,
  rows: number,
  cols: number,
): Dense<FloatArray> {
  if (out === undefined) return { rows, cols, data: uninitialized(type, rows * cols) };
  const given = kindOf(out) === 'dense' ? (out as Dense) : failType('out', 'a Matrix', out);
  checkShape(given, 'out', rows, cols);
  output(given.data, type, rows * cols, 'out.data');
  return given;
}

/** `out` if it is a SymmetricMatrix, or zeros of this order if it is undefined. */
export function outputPacked(out: unknown, order: number): Packed & Shape {
  if (out === undefined)
    return {
      order,
      rows: order,
      cols: order,
      data: zeros('float64', packedLength(order), 'the matrix'),
    };
  return kindOf(out) === 'symmetric'
    ? (out as Packed & Shape)
    : failType('out', 'a SymmetricMatrix', out);
}
