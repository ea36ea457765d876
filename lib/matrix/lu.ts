import { type FloatArray, isFloat64, uninitialized } from '../runtime/arrays.js';
import { call, run, type Steps } from '../runtime/steps.js';
import { Factorization, type Factors } from './factorization.js';
import { checkSquare } from './kinds.js';
import type { Matrix } from './matrix.js';
import { native } from './native.js';
import { asMatrix64 } from './operands.js';
import { type Solution, sidesOf } from './sides.js';

/** P·A = L·U, from `Matrix.lu`. A singular matrix has one too, but cannot be solved with. */
export class LU extends Factorization<Matrix> {
  /** Row k of P·A is row `permutation[k]` of A. */
  readonly permutation: Int32Array;
  readonly #sign: number;
  readonly #norm: number;

  /** @internal */
  constructor(factors: Factors & { permutation: Int32Array }, sign: number, norm: number) {
    super(factors);
    this.permutation = factors.permutation.slice();
    this.#sign = sign;
    this.#norm = norm;
  }

  /**
   * L, whose diagonal holds ones.
   *
   * @example
   * Matrix.from([[2, 0], [1, 1]]).lu().lower().toArray(); // [[1, 0], [0.5, 1]]
   */
  lower(): Matrix {
    const lower = this.triangle('lower');
    for (let k = 0; k < this.order; k++) lower.set(k, k, 1);
    return lower;
  }

  /**
   * U.
   *
   * @example
   * Matrix.from([[2, 0], [1, 1]]).lu().upper().toArray(); // [[2, 0], [0, 1]]
   */
  upper(): Matrix {
    return this.triangle('upper');
  }

  /**
   * The determinant. It overflows or underflows only if the result does.
   *
   * @example
   * Matrix.from([[0, 1], [2, 0]]).lu().determinant(); // -2
   */
  determinant(): number {
    let [fraction, exponent] = [this.#sign, 0];
    const split = (value: number) => {
      const power = Math.min(Math.max(Math.round(Math.log2(Math.abs(value))), -1022), 1023);
      exponent += power;
      return value / 2 ** power;
    };
    for (const pivot of this.pivots()) fraction = split(fraction * split(pivot));
    const half = Math.trunc(exponent / 2);
    return fraction === 0 ? 0 : fraction * 2 ** half * 2 ** (exponent - half);
  }

  /**
   * The determinant as sign·exp(log).
   *
   * @example
   * Matrix.from([[-1]]).lu().logDeterminant(); // { sign: -1, log: 0 }
   */
  logDeterminant(): { sign: number; log: number } {
    const pivots = this.pivots();
    return {
      sign: pivots.reduce((sign, pivot) => sign * Math.sign(pivot), this.#sign) || 0,
      log: pivots.reduce((log, pivot) => log + Math.log(Math.abs(pivot)), 0),
    };
  }

  /**
   * Estimates the 1-norm condition number in O(n²); infinite for a singular matrix.
   *
   * @example
   * Matrix.diagonal([1, 8]).lu().condition(); // 8
   */
  condition(): number {
    return run(this.conditionSteps());
  }

  /** @internal */
  *conditionSteps(): Steps<number> {
    const { order, triangles, singularPivot } = this.factors;
    return singularPivot < order
      ? Infinity
      : yield* call(native.luCondition, order, triangles, this.#norm);
  }

  protected *solveSteps<B>(b: B): Steps<Solution<B>> {
    this.requireRegular();
    return yield* this.apply(b, 'permute', 'solveUnitLower', 'solveUpper');
  }

  // biome-ignore lint/correctness/useYield: the symmetric factorisations pack theirs in a step
  protected *finishInverse(inverse: Matrix): Steps<Matrix> {
    return inverse;
  }
}

export function* luSteps(matrix: Matrix<FloatArray>): Steps<LU> {
  const a = asMatrix64(matrix);
  const order = checkSquare(a);
  const norm = a.norm('one');
  const [triangles, permutation] = [
    uninitialized('float64', order * order),
    uninitialized('int32', order),
  ];
  const [singularPivot, sign] = yield* call(native.lu, order, a.data, triangles, permutation);
  return new LU({ order, triangles, permutation, singularPivot }, sign, norm);
}

export function* solveSteps<B>(a: Matrix<FloatArray>, value: B): Steps<Solution<B>> {
  const { width, b, x, result } = sidesOf(value, checkSquare(a));
  yield* call(native.solve, a.rows, asMatrix64(a).data, width, b, x);
  return result;
}

/** The commonest call skips the generator, which would be a third of a small solve. */
export function solve<B>(a: Matrix<FloatArray>, b: B): Solution<B> {
  const { rows, cols, data } = a;
  const isPlain =
    rows === cols && isFloat64(data) && data.length > 0 && isFloat64(b) && b.length === rows;
  if (!isPlain) return run(solveSteps(a, b));
  const x = uninitialized('float64', rows);
  native.solveFloat64(rows, data, 1, b, x);
  return x as Solution<B>;
}

export function* inverseSteps(a: Matrix<FloatArray>): Steps<Matrix> {
  return yield* (yield* luSteps(a)).inverseSteps();
}

export function* determinantSteps(a: Matrix<FloatArray>): Steps<number> {
  return (yield* luSteps(a)).determinant();
}

export function* conditionSteps(a: Matrix<FloatArray>): Steps<number> {
  return yield* (yield* luSteps(a)).conditionSteps();
}
