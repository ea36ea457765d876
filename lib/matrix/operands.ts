// Checks of matrix arguments.
import {
  type FloatArray,
  type FloatType,
  uninitialized,
  type VectorLike,
} from '../runtime/arrays.js';
import { failType } from '../runtime/errors.js';
import { asFloat64, asNumbers, output } from '../runtime/vectors.js';
import { checkShape, isAnyMatrix } from './kinds.js';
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

/** A Matrix as it is, and any other kind or a list of rows as a Matrix. */
export function asMatrix(value: unknown, name: string): Matrix<FloatArray> {
  if (Array.isArray(value)) return fromRows(value, name);
  return isAnyMatrix(value)
    ? value.toDense()
    : failType(name, 'a matrix or an array of rows', value);
}

/** The same, with Float32 entries converted. */
export function asMatrix64(value: unknown, name = 'the matrix'): Matrix {
  const matrix = asMatrix(value, name);
  const data = asFloat64(matrix.data, name);
  return data === matrix.data ? (matrix as Matrix) : new Matrix(matrix.rows, matrix.cols, data);
}

/** Tells a matrix or a list of rows from a vector. */
export function isMatrixLike(value: unknown): boolean {
  return Array.isArray(value) ? typeof value[0] === 'object' : isAnyMatrix(value);
}

/** Every entry must be written before a user sees it. */
export function emptyMatrix(rows: number, cols: number): Matrix {
  return new Matrix(rows, cols, uninitialized('float64', rows * cols));
}

/** `out` if it fits the result, or an uninitialized matrix if it is undefined. */
export function outputMatrix(
  out: unknown,
  type: FloatType,
  rows: number,
  cols: number,
): Matrix<FloatArray> {
  if (out === undefined) return new Matrix(rows, cols, uninitialized(type, rows * cols));
  if (!(out instanceof Matrix)) failType('out', 'a Matrix', out);
  checkShape(out, 'out', rows, cols);
  output(out.data, type, rows * cols, 'out.data');
  return out;
}
