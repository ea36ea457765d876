// Checks of matrix arguments.
import type { FloatArray, VectorLike } from '../runtime/arrays.js';
import { fail, failType } from '../runtime/errors.js';
import { asFloat64, asNumbers, checkLength } from '../runtime/vectors.js';
import { Matrix } from './matrix.js';

/** A dense matrix, or its rows. */
export type MatrixLike = Matrix<FloatArray> | readonly VectorLike[];

/** Copies a list of rows. */
export function fromRows(rows: unknown, name: string): Matrix {
  if (!Array.isArray(rows)) failType(name, 'an array of rows', rows);
  const cols = rows.length === 0 ? 0 : asNumbers(rows[0], `${name}[0]`).length;
  const matrix = new Matrix(rows.length, cols);
  for (let i = 0; i < matrix.rows; i++)
    matrix.data.set(asNumbers(rows[i], `${name}[${i}]`, cols), i * cols);
  return matrix;
}

/** A Matrix as it is, or a list of rows as a Matrix. */
export function asMatrix(value: unknown, name: string): Matrix<FloatArray> {
  if (Array.isArray(value)) return fromRows(value, name);
  if (!(value instanceof Matrix)) failType(name, 'a Matrix or an array of rows', value);
  checkLength(value.data, name, value.rows * value.cols);
  return value;
}

/** The same, with Float32 entries converted. */
export function asMatrix64(value: unknown, name: string): Matrix {
  const matrix = asMatrix(value, name);
  const data = asFloat64(matrix.data, name);
  return data === matrix.data ? (matrix as Matrix) : new Matrix(matrix.rows, matrix.cols, data);
}

/** Returns the order of a square matrix. */
export function checkSquare({ rows, cols }: { rows: number; cols: number }, name: string): number {
  if (rows !== cols) fail('ERR_DIMENSION', `${name} must be square, but is ${rows}×${cols}`);
  return rows;
}
