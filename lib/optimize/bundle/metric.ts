// The proximal term is ½·weight·dᵀ(D + V·Vᵀ)d. A function bends most along the directions in which
// its subgradients vary, so D and V follow the second moments of their changes from step to step.
// Unless D is learnt in this way, it only evens out the variables' units.
import { Matrix } from '../../matrix/matrix.js';
import { SymmetricMatrix } from '../../matrix/symmetric.js';
import * as vec from '../../vector/functions.js';
import { joined } from '../limits.js';
import { Affine } from './affine.js';
import type { Group } from './groups.js';
import { Piece } from './model.js';
import { Units } from './units.js';

export const METRICS = ['identity', 'diagonal', 'low-rank'] as const;

/** Evening out a smaller ratio of slopes can cost calls, above all where V does it better. */
const ALIKE = { lowRank: 3e4, other: 300 };

const LEAST_CHANGES = 3;
const MEMORY = 40;
const MOST_RANK = 20;
const MOST_STRETCH = 1e6;

export class Metric {
  /** The columns of V. */
  groups: Group[] = [];
  readonly #units: Units;
  #diagonal: Float64Array | undefined;
  #moments: Float64Array | undefined;
  #changes: Float64Array[] = [];
  #count = 0;
  #last: Float64Array | undefined;

  constructor(
    readonly kind: (typeof METRICS)[number],
    dimension: number,
  ) {
    this.#units = new Units(dimension, kind === 'low-rank' ? ALIKE.lowRank : ALIKE.other);
  }

  /** D^(−½). */
  get scales(): Float64Array | undefined {
    return this.#diagonal ?? this.#units.scales;
  }

  /** Smaller slopes may be rounding errors. */
  get leastSlope(): number {
    return this.#units.leastSlope;
  }

  times(step: Float64Array): Float64Array {
    const image = this.scales ? vec.div(vec.div(step, this.scales), this.scales) : step.slice();
    for (const { gradient } of this.groups[0]?.pieces ?? [])
      vec.axpy(vec.dot(gradient, step), gradient, image);
    return image;
  }

  observe(subgradient: Float64Array): void {
    this.#units.observe(subgradient);
    if (this.kind === 'identity') return;
    const change = this.#last && vec.sub(subgradient, this.#last);
    this.#last = subgradient;
    if (!change || vec.normalizeInPlace(change) === 0) return;
    this.#count++;
    if (this.kind === 'low-rank') this.#changes = [...this.#changes.slice(1 - MEMORY), change];
    else
      this.#moments = vec.axpy(
        1 - 1 / MEMORY,
        this.#moments ?? vec.mul(change, 0),
        vec.mul(change, change),
      );
  }

  /** Returns whether the variables' units have turned out other than they were taken to be. */
  renewUnits(): boolean {
    if (this.#diagonal || !this.#units.renew()) return false;
    this.groups = [];
    return true;
  }

  /** The metric must stay put during null steps, so this is for descent steps. */
  renew(): void {
    if (this.#count < LEAST_CHANGES) return;
    if (this.#moments) this.#renewDiagonal(this.#moments);
    else this.#renewLowRank();
  }

  #renewDiagonal(moments: Float64Array): void {
    // A variable whose slope has never changed is taken to be typical.
    const typical = Math.exp(vec.mean(vec.log(moments.filter((moment) => moment > 0))));
    this.#diagonal = moments.map((moment) =>
      moment > 0
        ? Math.min(Math.max(Math.sqrt(typical / moment), 1 / MOST_STRETCH), MOST_STRETCH)
        : 1,
    );
  }

  #renewLowRank(): void {
    const [count, n] = [this.#changes.length, this.#changes[0].length];
    const { scales } = this;
    const rows = this.#changes.map((change) => vec.mul(change, scales ?? 1));
    for (const row of rows) vec.normalizeInPlace(row);
    const changes = new Matrix(count, n, joined(...rows));
    const { values, vectors } = SymmetricMatrix.rankUpdate(changes).eigen({ order: 'descending' });
    const rank = Math.min(MOST_RANK, Math.floor(Math.min(count, n) / 2));
    const floor = Math.max(values[rank], values[0] / MOST_STRETCH);
    const scaled = vectors.matmul(changes, { transposeA: true });
    const axes = scales ? scaled.div(scales) : scaled;
    const pieces = Array.from(
      values.subarray(0, rank).filter((value) => value > 2 * floor),
      (value, k) =>
        new Piece({
          constant: 0,
          gradient: vec.mul(axes.row(k), Math.sqrt(1 / floor - 1 / value)),
        }),
    );
    this.groups =
      pieces.length > 0
        ? [{ kind: 'metric', order: 0, factor: 1, pieces, map: new Affine(n), shift: 0 }]
        : [];
  }
}
