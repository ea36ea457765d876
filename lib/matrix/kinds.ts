// What dense, symmetric and sparse matrices have in common, so that each works with the others.
import type { AnyVector, FloatArray } from '../runtime/arrays.js';
import { fail } from '../runtime/errors.js';
import type { Steps } from '../runtime/steps.js';
import type { Matrix } from './matrix.js';
import type { Product } from './product.js';
import type { SymmetricMatrix } from './symmetric.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

/** A dense matrix as the steps take and return it: row after row. A `Matrix` is one. */
export interface Dense<Data extends FloatArray = Float64Array> extends Shape {
  readonly data: Data;
}

/** A symmetric matrix as the steps take and return it. A `SymmetricMatrix` is one. */
export interface Packed {
  readonly order: number;
  readonly data: Float64Array;
}

/** Makes the public classes from what the steps return. The classes hand it to their results. */
export interface Wrap {
  dense(plain: Dense): Matrix;
  symmetric(plain: Packed): SymmetricMatrix;
}

/** A dense, symmetric or sparse matrix. */
export interface AnyMatrix extends Shape {
  get(i: number, j: number): number;
  toDense(): Matrix<FloatArray>;
  scaleRows(factors: AnyVector): AnyMatrix;
  scaleCols(factors: AnyVector): AnyMatrix;
}

export const KIND = Symbol('kind');
export const TIMES = Symbol('times');
export const TIMES_DENSE = Symbol('timesDense');
export const DENSE_TIMES = Symbol('denseTimes');

export interface Multipliable extends AnyMatrix {
  readonly [KIND]: 'dense' | 'symmetric' | 'sparse';
  /** This matrix times a matrix or a vector, with a dense result. */
  [TIMES](b: unknown, product: Product): Steps<Dense<FloatArray> | FloatArray>;
  /** This matrix times a dense one, and the reverse. Only kinds that must not be made dense have them. */
  [TIMES_DENSE]?(b: Dense<FloatArray>, product: Product): Steps<Dense>;
  [DENSE_TIMES]?(a: Dense<FloatArray>, product: Product): Steps<Dense>;
}

/** Which class a value belongs to, for steps that must not import it. */
export function kindOf(value: unknown): Multipliable[typeof KIND] | undefined {
  return (value as Multipliable | undefined)?.[KIND];
}

export function isAnyMatrix(value: unknown): value is Multipliable {
  return kindOf(value) !== undefined;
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
