import { checkSquare, isAnyMatrix } from '../matrix/kinds.js';
import type { AnyVector } from '../runtime/arrays.js';
import { checkSize } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { call, callback, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import { asSparse } from './assemble.js';
import { type Iteration, native } from './native.js';
import { type Sparse, viewOf } from './plain.js';

/** Maps a vector to another. Only the async solvers wait for a promise. */
export type VectorMap = (x: Float64Array) => AnyVector | PromiseLike<AnyVector>;

/** A symmetric matrix that is known only by its products. */
export interface Operator {
  size: number;
  apply: VectorMap;
}

export function asOperator(value: unknown): Sparse | Operator {
  if (isAnyMatrix(value) || Array.isArray(value)) {
    const matrix = asSparse(value, 'a');
    checkSquare(matrix);
    return matrix;
  }
  const { size, apply } = (typeof value === 'object' && value ? value : {}) as Partial<Operator>;
  if (typeof apply !== 'function') failType('a', 'a matrix or an operator { size, apply }', value);
  return { size: checkSize(size, 'size'), apply: (x) => apply.call(value, x) };
}

export const sizeOf = (a: Sparse | Operator): number => ('stored' in a ? a.rows : a.size);

/** Answers an iteration's requests until it is done. The addon multiplies by a matrix itself. */
export function* serveSteps(
  iteration: Iteration,
  a: Sparse | Operator,
  precondition?: VectorMap,
): Steps<void> {
  const [DONE, MULTIPLY] = [0, 1];
  const view = 'stored' in a ? viewOf(a) : ([] as []);
  for (let answer: Float64Array | undefined; ; ) {
    const [request, x] = yield* call(native.iterate, iteration, answer, ...view);
    if (request === DONE) return;
    const [map, name] =
      request === MULTIPLY
        ? [(a as Operator).apply, 'apply']
        : [precondition as VectorMap, 'preconditioner'];
    const label = `the result of ${name}`;
    answer = checkAllFinite(
      asFloat64(yield* callback(() => map(x), name), label, sizeOf(a)),
      label,
    );
  }
}
