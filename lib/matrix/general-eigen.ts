// The eigenproblem of a square matrix that need not be symmetric.
import { type FloatArray, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { checkSquare, type Dense, type Wrap } from './kinds.js';
import type { Matrix } from './matrix.js';
import { native } from './native.js';
import { emptyDense, inFloat64 } from './operands.js';

/** Options of `Matrix.eigen`. */
export interface GeneralEigenOptions {
  /** True by default. */
  vectors?: boolean;
}

/** Complex eigenvalues, and their vectors as columns. Each vector's largest entry is real and positive. */
export interface GeneralEigenpairs<Options = object> {
  values: { real: Float64Array; imag: Float64Array };
  /** Undefined after `{ vectors: false }`. */
  vectors: Options extends { vectors: false } ? undefined : { real: Matrix; imag: Matrix };
}

export function* generalEigenSteps<Options>(
  a: Dense<FloatArray>,
  options: (GeneralEigenOptions & AsyncOptions) | undefined,
  wrap: Wrap['dense'],
): Steps<GeneralEigenpairs<Options>> {
  const hasVectors = checkBoolean(
    checkOptions(options, ['vectors', 'signal']).vectors ?? true,
    'vectors',
  );
  const n = checkSquare(a);
  const values = { real: uninitialized('float64', n), imag: uninitialized('float64', n) };
  const vectors = hasVectors
    ? { real: wrap(emptyDense(n, n)), imag: wrap(emptyDense(n, n)) }
    : undefined;
  yield* call(
    native.generalEigen,
    n,
    inFloat64(a).data,
    values.real,
    values.imag,
    vectors?.real.data,
    vectors?.imag.data,
  );
  return { values, vectors } as GeneralEigenpairs<Options>;
}
