// Right-hand sides: a vector gives a vector, and a matrix one solution for each column.
import { uninitialized, type VectorLike } from '../runtime/arrays.js';
import { asFloat64 } from '../runtime/vectors.js';
import { type AnyMatrix, checkShape } from './kinds.js';
import type { Matrix } from './matrix.js';
import { asMatrix64, emptyMatrix, isMatrixLike, type MatrixLike } from './operands.js';

/** A vector, or a matrix whose columns are vectors. */
export type RightSide = VectorLike | MatrixLike | AnyMatrix;

/** A vector for a vector, and a Matrix for a matrix. */
export type Solution<B> = B extends VectorLike ? Float64Array : Matrix;

export interface Sides<B> {
  width: number;
  b: Float64Array;
  /** The uninitialized entries of `result`. */
  x: Float64Array;
  result: Solution<B>;
}

export function sidesOf<B>(value: B, rows: number, resultRows = rows): Sides<B> {
  if (!isMatrixLike(value)) {
    const b = asFloat64(value, 'b', rows);
    const x = uninitialized('float64', resultRows);
    return { width: 1, b, x, result: x as Solution<B> };
  }
  const matrix = asMatrix64(value, 'b');
  checkShape(matrix, 'b', rows, matrix.cols);
  const result = emptyMatrix(resultRows, matrix.cols);
  return { width: matrix.cols, b: matrix.data, x: result.data, result: result as Solution<B> };
}
