import { isAnyMatrix } from '../matrix/kinds.js';
import type { Matrix } from '../matrix/matrix.js';
import { asMatrix64, outputMatrix } from '../matrix/operands.js';
import { checkProduct, type MatmulOptions, type Product, productSizes } from '../matrix/product.js';
import type { FloatArray } from '../runtime/arrays.js';
import { call, type Steps } from '../runtime/steps.js';
import { asFloat64, output } from '../runtime/vectors.js';
import { native } from './native.js';
import { SparseMatrix } from './sparse.js';

export function* sparseTimesSteps(
  a: SparseMatrix,
  b: unknown,
  product: Product,
): Steps<Matrix<FloatArray> | FloatArray> {
  const { alpha, beta, out, transposeA, transposeB } = product;
  const view = a.view(transposeA);
  if (!isAnyMatrix(b)) {
    const x = asFloat64(b, 'b', transposeA ? a.rows : a.cols);
    const y = output(out, 'float64', transposeA ? a.cols : a.rows);
    yield* call(native.sparseTimesDense, ...view, 1, alpha, x, false, beta, y, false);
    return y;
  }
  const { m, n } = productSizes(a, b, product);
  const result = outputMatrix(out, 'float64', m, n) as Matrix;
  if (b instanceof SparseMatrix)
    yield* call(
      native.sparseTimesSparseInto,
      ...view,
      ...b.view(transposeB),
      alpha,
      beta,
      result.data,
    );
  else
    yield* call(
      native.sparseTimesDense,
      ...view,
      n,
      alpha,
      asMatrix64(b, 'b').data,
      transposeB,
      beta,
      result.data,
      false,
    );
  return result;
}

/** A·B is the transpose of Bᵀ·Aᵀ. */
export function* denseTimesSteps(
  a: Matrix<FloatArray>,
  b: SparseMatrix,
  product: Product,
): Steps<Matrix> {
  const { alpha, beta, out, transposeA, transposeB } = product;
  const { m, n } = productSizes(a, b, product);
  const result = outputMatrix(out, 'float64', m, n) as Matrix;
  yield* call(
    native.sparseTimesDense,
    ...b.view(!transposeB),
    m,
    alpha,
    asMatrix64(a).data,
    !transposeA,
    beta,
    result.data,
    true,
  );
  return result;
}

export function* matmulSteps(
  a: SparseMatrix,
  b: unknown,
  options?: MatmulOptions<unknown>,
): Steps<unknown> {
  const product = checkProduct(options);
  if (!(b instanceof SparseMatrix) || product.out !== undefined)
    return yield* sparseTimesSteps(a, b, product);
  const { m, n } = productSizes(a, b, product);
  return SparseMatrix.wrap(
    m,
    n,
    yield* call(
      native.sparseTimesSparse,
      ...a.view(product.transposeA),
      ...b.view(product.transposeB),
      product.alpha,
    ),
  );
}
