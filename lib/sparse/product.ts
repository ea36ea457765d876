import type { Dense } from '../matrix/kinds.js';
import { asDense, inFloat64, isMatrixLike, outputDense } from '../matrix/operands.js';
import { checkProduct, type MatmulOptions, type Product, productSizes } from '../matrix/product.js';
import type { Solved } from '../matrix/sides.js';
import type { FloatArray } from '../runtime/arrays.js';
import { call, lend, type Steps } from '../runtime/steps.js';
import { asFloat64, output } from '../runtime/vectors.js';
import { native } from './native.js';
import { built, plainOf, type Sparse, viewOf } from './plain.js';

export function* timesDenseSteps(a: Sparse, b: Dense<FloatArray>, product: Product): Steps<Dense> {
  const { alpha, beta, out, transposeA, transposeB } = product;
  const { m, n } = productSizes(a, b, transposeA, transposeB);
  const result = outputDense(out, 'float64', m, n) as Dense;
  yield* call(
    native.sparseTimesDense,
    ...viewOf(a, transposeA),
    n,
    alpha,
    inFloat64(b, 'b').data,
    transposeB,
    beta,
    result.data,
    false,
  );
  return result;
}

/** A·B is the transpose of Bᵀ·Aᵀ. */
export function* denseTimesSteps(a: Dense<FloatArray>, b: Sparse, product: Product): Steps<Dense> {
  const { alpha, beta, out, transposeA, transposeB } = product;
  const { m, n } = productSizes(a, b, transposeA, transposeB);
  const result = outputDense(out, 'float64', m, n) as Dense;
  yield* call(
    native.sparseTimesDense,
    ...viewOf(b, !transposeB),
    m,
    alpha,
    inFloat64(a).data,
    !transposeA,
    beta,
    result.data,
    true,
  );
  return result;
}

/** The product with anything, as a dense matrix or a vector. */
export function* sparseTimesSteps(a: Sparse, value: unknown, product: Product): Steps<Solved> {
  const { alpha, beta, out, transposeA, transposeB } = product;
  const [view, b] = [viewOf(a, transposeA), plainOf(value)];
  if (b) {
    const { m, n } = productSizes(a, b, transposeA, transposeB);
    const result = outputDense(out, 'float64', m, n) as Dense;
    yield* call(
      native.sparseTimesSparseInto,
      ...view,
      ...viewOf(b, transposeB),
      alpha,
      beta,
      result.data,
    );
    return result;
  }
  if (isMatrixLike(value)) return yield* timesDenseSteps(a, asDense(value, 'b'), product);
  const x = asFloat64(value, 'b', transposeA ? a.rows : a.cols);
  const y = output(out, 'float64', transposeA ? a.cols : a.rows);
  yield* lend(
    [out === undefined ? y : undefined],
    native.sparseTimesDense,
    ...view,
    1,
    alpha,
    x,
    false,
    beta,
    y,
    false,
  );
  return y;
}

export function* matmulSteps(
  a: Sparse,
  value: unknown,
  options?: MatmulOptions<unknown>,
): Steps<Sparse | Solved> {
  const [product, b] = [checkProduct(options), plainOf(value)];
  if (!b || product.out !== undefined) return yield* sparseTimesSteps(a, value, product);
  const { alpha, transposeA, transposeB } = product;
  const { m, n } = productSizes(a, b, transposeA, transposeB);
  return built(
    m,
    n,
    yield* call(
      native.sparseTimesSparse,
      ...viewOf(a, transposeA),
      ...viewOf(b, transposeB),
      alpha,
    ),
  );
}
