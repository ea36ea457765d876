// What dense, symmetric and sparse matrices have in common, so that each works with the others.
import type { FloatArray, VectorLike } from '../runtime/arrays.js';
import { fail, failType } from '../runtime/errors.js';
import type { Steps } from '../runtime/steps.js';
import type { Matrix } from './matrix.js';
import type { Product } from './product.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

/** A dense, symmetric or sparse matrix. */
export interface AnyMatrix extends Shape {
  get(i: number, j: number): number;
  toDense(): Matrix<FloatArray>;
  scaleRows(factors: VectorLike): AnyMatrix;
  scaleCols(factors: VectorLike): AnyMatrix;
}

export const TIMES = Symbol('times');
export const DENSE_TIMES = Symbol('denseTimes');

export interface Multipliable extends AnyMatrix {
  /** This matrix times a matrix or a vector, with a dense result. */
  [TIMES](b: unknown, product: Product): Steps<Matrix<FloatArray> | FloatArray>;
  /** A dense matrix times this one. Only kinds that must not be made dense have it. */
  [DENSE_TIMES]?(a: Matrix<FloatArray>, product: Product): Steps<Matrix>;
}

export function isAnyMatrix(value: unknown): value is Multipliable {
  return typeof value === 'object' && value !== null && TIMES in value;
}

export function checkAnyMatrix(value: unknown, name: string): Multipliable {
  return isAnyMatrix(value) ? value : failType(name, 'a matrix', value);
}

export function checkShape(value: Shape, name: string, rows: number, cols: number): void {
  if (value.rows === rows && value.cols === cols) return;
  fail('ERR_DIMENSION', `${name} must be ${rows}×${cols}, but is ${value.rows}×${value.cols}`);
}

/** Returns the order of a square matrix. */
export function checkSquare({ rows, cols }: Shape, name = 'the matrix'): number {
  if (rows !== cols) fail('ERR_DIMENSION', `${name} must be square, but is ${rows}×${cols}`);
  return rows;
}
