import type { FloatArray } from '../../runtime/arrays.js';
import { bindings, type Operation } from '../../runtime/native.js';

/** In the order of `Operation` in native/matrix/stack/stack.h. */
export const OPERATIONS = [
  'inverse',
  'solve',
  'determinant',
  'cholesky',
  'symmetricEigen',
  'svd',
] as const;

type Sizes = [count: number, rows: number, cols: number];

export const native = bindings<{
  /** The arrays are the operands and then the results. It returns the members that failed. */
  stackFactor: Operation<
    [operation: number, ...Sizes, width: number, ...arrays: FloatArray[]],
    Int32Array
  >;
  stackMultiply: Operation<
    [
      ...Sizes,
      inner: number,
      a: FloatArray,
      transposeA: boolean,
      b: FloatArray,
      transposeB: boolean,
      out: FloatArray,
    ]
  >;
  stackTranspose: Operation<[...Sizes, a: FloatArray, out: FloatArray]>;
}>();
