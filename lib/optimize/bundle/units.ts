// A variable's slopes show its unit. The proximal term weighs all variables alike only as long as
// their slopes are alike.
import { zeros } from '../../runtime/arrays.js';
import { max } from '../../vector/reduce.js';

/** One odd slope, as after a step that overshoots, counts as at most this far from the usual one. */
const MOST_SURPRISE = 256;

/** A known slope below this share of two in a row was a zero with a rounding error, and is forgotten. */
const DUST = 1e-8;

/** Once the units have been found to differ, a smaller ratio of slopes is worth evening out. */
const KEPT_WITHIN = 30;

/** A slope may be small by chance, so a variable's steps grow by at most this at a time. */
const MOST_CHANGE = 30;

/** A slope below this share of the steepest may be a rounding error. */
const RESOLUTION = 1e-12;

/** Keeps the squares of the scales far from overflow. */
const MOST_SCALE = 1e30;

export class Units {
  /** A step is `scales` times one that weighs all variables alike. Undefined stands for ones. */
  scales: Float64Array | undefined;
  readonly #slopes: Float64Array;
  #last: Float64Array;

  /** Slopes within the ratio `alike` are left as they are. */
  constructor(
    dimension: number,
    private readonly alike: number,
  ) {
    this.#last = this.#slopes = zeros('float64', dimension);
  }

  observe(subgradient: Float64Array): void {
    const [slopes, last] = [this.#slopes, this.#last];
    this.#last = subgradient;
    for (let k = 0; k < slopes.length; k++) {
      const size = Math.abs(subgradient[k]);
      if (size === 0) continue;
      const known = slopes[k] < DUST * Math.min(size, Math.abs(last[k])) ? 0 : slopes[k];
      const ratio = Math.min(Math.max(size / known, 1 / MOST_SURPRISE), MOST_SURPRISE);
      // A fading geometric mean: slopes far from the optimum mislead.
      slopes[k] = known === 0 ? size : known * Math.sqrt(Math.sqrt(ratio));
    }
  }

  get leastSlope(): number {
    return RESOLUTION * max(this.#slopes);
  }

  /** Evens out the slopes if they differ too much. Returns whether they did. */
  renew(): boolean {
    const [slopes, old] = [this.#slopes, this.scales];
    const noise = this.leastSlope;
    let [least, most] = [Infinity, 0];
    for (let k = 0; k < slopes.length; k++) {
      const size = old ? slopes[k] * old[k] : slopes[k];
      if (slopes[k] > noise) [least, most] = [Math.min(least, size), Math.max(most, size)];
    }
    if (!(most > (old ? KEPT_WITHIN : this.alike) * least)) return false;
    let [before, after] = [0, 0];
    const scales = slopes.map((slope, k) => {
      const scale = old?.[k] ?? 1;
      const stretched =
        slope <= noise ? scale : scale * Math.min(most / (slope * scale), MOST_CHANGE);
      before += ((this.#last[k] * scale) / most) ** 2;
      after += ((this.#last[k] * stretched) / most) ** 2;
      return stretched;
    });
    // The weight keeps its meaning if a step along the last subgradient gains what it did.
    const factor = Math.sqrt(before / after) || 1;
    for (let k = 0; k < scales.length; k++) scales[k] *= factor;
    if (!scales.every((scale) => scale < MOST_SCALE && scale > 1 / MOST_SCALE)) return false;
    this.scales = scales;
    return true;
  }
}
