// Integrals between two points as sums of the pieces between them. A difference of two running
// integrals would lose a small tail beside a large bulk.
import { uninitialized } from '../runtime/arrays.js';

export class Areas {
  readonly #knots: Float64Array;
  readonly #table: Float64Array;
  /** A binary tree of sums, whose second half is the pieces. */
  readonly #tree: Float64Array;

  constructor(knots: Float64Array, table: Float64Array) {
    const count = knots.length - 1;
    const tree = uninitialized('float64', 2 * count);
    [this.#knots, this.#table, this.#tree] = [knots, table, tree];
    for (let k = 0; k < count; k++) tree[count + k] = this.#within(k, knots[k], knots[k + 1]);
    for (let k = count - 1; k > 0; k--) tree[k] = tree[2 * k] + tree[2 * k + 1];
  }

  /** From a, which is in piece i, to b in piece j. */
  between(a: number, i: number, b: number, j: number): number {
    if (i === j) return this.#within(i, a, b);
    if (i > j) return -this.between(b, j, a, i);
    const [tree, count] = [this.#tree, this.#knots.length - 1];
    let sum = this.#within(i, a, this.#knots[i + 1]) + this.#within(j, this.#knots[j], b);
    for (let low = count + i + 1, high = count + j; low < high; low >>>= 1, high >>>= 1) {
      if (low % 2 === 1) sum += tree[low++];
      if (high % 2 === 1) sum += tree[--high];
    }
    return sum;
  }

  /** A cubic's mean over an interval follows from its value and curvature in the middle. */
  #within(k: number, a: number, b: number): number {
    const c = this.#table;
    const p = 4 * k;
    const width = b - a;
    const t = a - this.#knots[k] + width / 2;
    const value = c[p] + t * (c[p + 1] + t * (c[p + 2] + t * c[p + 3]));
    return width * (value + ((c[p + 2] + 3 * t * c[p + 3]) * width * width) / 12);
  }
}
