// The proximal term is ½·weight·dᵀ(D + V·Vᵀ)d. A function bends most along the directions in which
// its subgradients vary, so D and V follow the second moments of their changes from step to step.
import { Matrix } from '../../matrix/matrix.js';
import { SymmetricMatrix } from '../../matrix/symmetric.js';
import { zeros } from '../../runtime/arrays.js';
import * as vec from '../../vector/functions.js';
import { joined } from '../limits.js';
import { Affine } from './affine.js';
import type { Group } from './groups.js';
import { Piece } from './model.js';

export const METRICS = ['identity', 'diagonal', 'low-rank'] as const;

const MEMORY = 40;
const MOST_RANK = 20;
const MOST_STRETCH = 1e6;

export class Metric {
  /** D^(−½). */
  scales: Float64Array | undefined;
  /** The columns of V. */
  groups: Group[] = [];
  #moments: Float64Array | undefined;
  #changes: Float64Array[] = [];
  #last: Float64Array | undefined;
  #count = 0;

  constructor(readonly kind: (typeof METRICS)[number]) {}

  times(step: Float64Array): Float64Array {
    const image = this.scales ? vec.div(vec.div(step, this.scales), this.scales) : step.slice();
    for (const { gradient } of this.groups[0]?.pieces ?? [])
      vec.axpy(vec.dot(gradient, step), gradient, image);
    return image;
  }

  observe(subgradient: Float64Array): void {
    const change = this.#last && vec.sub(subgradient, this.#last);
    this.#last = subgradient;
    if (!change || vec.normalizeInPlace(change) === 0) return;
    this.#count++;
    if (this.kind === 'low-rank') this.#changes = [...this.#changes.slice(1 - MEMORY), change];
    else
      this.#moments = vec.axpy(
        1 - 1 / MEMORY,
        this.#moments ?? zeros('float64', change.length),
        vec.mul(change, change),
      );
  }

  /** The metric must stay put during null steps, so this is for descent steps. */
  renew(): void {
    if (this.#count < 3) return;
    if (this.#moments) this.#renewDiagonal(this.#moments);
    else this.#renewLowRank();
  }

  #renewDiagonal(moments: Float64Array): void {
    // A variable whose slope has never changed is taken to be typical.
    const typical = Math.exp(vec.mean(vec.log(moments.filter((moment) => moment > 0))));
    this.scales = moments.map((moment) =>
      moment > 0
        ? Math.min(Math.max(Math.sqrt(typical / moment), 1 / MOST_STRETCH), MOST_STRETCH)
        : 1,
    );
  }

  #renewLowRank(): void {
    const [count, n] = [this.#changes.length, this.#changes[0].length];
    const changes = new Matrix(count, n, joined(...this.#changes));
    const { values, vectors } = SymmetricMatrix.rankUpdate(changes).eigen({ order: 'descending' });
    const rank = Math.min(MOST_RANK, Math.floor(Math.min(count, n) / 2));
    const floor = Math.max(values[rank], values[0] / MOST_STRETCH);
    const axes = vectors.matmul(changes, { transposeA: true });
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
