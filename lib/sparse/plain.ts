// A sparse matrix as the steps take and return it.
import { type AnyMatrix, kindOf, type Shape } from '../matrix/kinds.js';
import type { MatrixLike } from '../matrix/operands.js';
import type { Built, View } from './native.js';

export type SparseLike = AnyMatrix | MatrixLike;

export interface Sparse extends Shape {
  readonly nonzeros: number;
  readonly stored: Built[0];
  /** Whether the stored rows are this matrix's columns. */
  readonly isTransposed: boolean;
}

export const PLAIN = Symbol('plain');

/** The data of a SparseMatrix, and undefined for any other value. */
export function plainOf(value: unknown): Sparse | undefined {
  return kindOf(value) === 'sparse' ? (value as { [PLAIN]: Sparse })[PLAIN] : undefined;
}

export function built(rows: number, cols: number, [stored, nonzeros]: Built): Sparse {
  return { rows, cols, nonzeros, stored, isTransposed: false };
}

export function transposed(a: Sparse): Sparse {
  return { ...a, rows: a.cols, cols: a.rows, isTransposed: !a.isTransposed };
}

/** What the addon takes for the matrix, or for its transpose. */
export function viewOf(a: Sparse, isTransposed = false): View {
  return [a.stored, a.isTransposed !== isTransposed];
}
