import { checkIndex } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { strict } from '../runtime/surplus.js';
import type { Spectrum } from './eigen.js';
import { type Matrix, toMatrix } from './matrix.js';

export type EigenpairsFor<Options> = Eigenpairs<
  Options extends { vectors: false } ? undefined : Matrix
>;

/**
 * Eigenvalues of a symmetric matrix, with orthonormal eigenvectors unless they were declined.
 *
 * @example
 * const { values, vectors } = SymmetricMatrix.from([[2]]).eigen();
 */
export class Eigenpairs<Vectors extends Matrix | undefined = Matrix> {
  constructor(
    readonly values: Float64Array,
    /** Column k belongs to `values[k]`. Undefined after `{ vectors: false }`. */
    readonly vectors: Vectors,
  ) {}

  /**
   * A copy of the eigenvector of `values[k]`.
   *
   * @example
   * SymmetricMatrix.from([[2]]).eigen().vector(0); // Float64Array [1]
   */
  vector(k: number): Float64Array {
    if (this.vectors === undefined)
      fail('ERR_STATE', 'there are no eigenvectors, because the query had { vectors: false }');
    return this.vectors.col(checkIndex(k, 'k', this.values.length));
  }
}

export function toEigenpairs<Options>({ values, vectors }: Spectrum): EigenpairsFor<Options> {
  return new Eigenpairs(values, vectors && toMatrix(vectors)) as EigenpairsFor<Options>;
}

strict(Eigenpairs);
