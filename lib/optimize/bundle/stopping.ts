// When a centre counts as optimal. The model's predicted decrease is small at any centre if the
// weight is large enough, so it is held against the function's own scale, and at ever longer steps.

/** Differences below this share of the numbers that make up f are rounding errors. */
const ROUNDING = 4e-15;

/** An optimum at the origin has no scale of its own, and takes this share of the whole descent. */
const DISTANT_SHARE = 1e-4;

/** Centres up to this many times as far from the origin as the present one count as near. */
const NEAR = 4;

/**
 * Where f is near 0 beside its variation, the tolerance can ask for more digits than there are.
 * Beyond this share of it, the next digit must come before the calls have grown by `PATIENCE`.
 */
const AMPLE = 1e-3;
const PATIENCE = { factor: 1.5, calls: 30 };

/** The model must find no decrease at this fraction of the weight, at any cost in calls. */
const SURE = 0.1;

/** Probes go down to this fraction of it, and on while the predicted decrease keeps growing. */
const DEEPEST = 1e-7;

/** Probes end after this many calls without a gain, plus a share of all calls. */
const PROBES = { least: 4, share: 0.05 };

/** The size of f, as far as it depends neither on a constant in f nor on the distance travelled. */
export class Scale {
  #centers: { distance: number; level: number }[] = [];
  #variation = 0;
  #size = 0;
  #terms = 0;
  #record = { decrease: Infinity, calls: 0 };
  #attainable = 0;

  /** `known` is the variation that an earlier solve has found. */
  constructor(
    private readonly tolerance: number,
    private readonly known = 0,
  ) {}

  /** `terms` is Σ|gᵢ·yᵢ|: what f would change by if each variable doubled. */
  noteCenter(level: number, distance: number, terms: number): void {
    const centers = this.#centers;
    if (!(distance >= (centers.at(-1)?.distance ?? NaN))) centers.push({ distance, level });
    const near = centers.find((center) => center.distance <= NEAR * distance) ?? { level };
    this.#variation = Math.max(
      terms,
      near.level - level,
      DISTANT_SHARE * (centers[0].level - level),
      this.known,
    );
    [this.#size, this.#terms] = [Math.abs(level), terms];
  }

  get variation(): number {
    return this.#variation;
  }

  get noise(): number {
    return ROUNDING * (this.#size + this.#terms);
  }

  noteDecrease(decrease: number, calls: number): void {
    const ample = AMPLE * this.tolerance * this.#variation;
    if (decrease > ample || decrease <= this.threshold) return;
    if (decrease < this.#record.decrease / 10) this.#record = { decrease, calls };
    else if (calls > PATIENCE.factor * this.#record.calls + PATIENCE.calls)
      this.#attainable = Math.min(ample, 10 * this.#record.decrease);
  }

  /** The decrease that counts as none. */
  get threshold(): number {
    const wanted = Math.min(1 + this.#size, this.#variation);
    return Math.max(this.tolerance * wanted, this.#attainable, this.noise);
  }
}

/** Begins when the predicted decrease first becomes small, and lasts until f has truly fallen. */
export class Probe {
  #sureWeight: number;
  #decrease = 0;
  #callsWhenSure: number | undefined;

  constructor(
    readonly firstWeight: number,
    readonly level: number,
  ) {
    this.#sureWeight = SURE * firstWeight;
  }

  get isSure(): boolean {
    return this.#callsWhenSure !== undefined;
  }

  /** To be called when the model finds no decrease. Returns the next weight to try, if any. */
  deepen(weight: number, decrease: number, calls: number): number | undefined {
    const isGrowing = decrease > 3 * this.#decrease && decrease > 0;
    this.#decrease = decrease;
    // The margins are for the rounding of the weights.
    if (weight <= 1.01 * this.#sureWeight) this.#callsWhenSure ??= calls;
    if (!this.isSure) return Math.max(SURE * weight, this.#sureWeight);
    return isGrowing || weight > 1.01 * DEEPEST * this.firstWeight ? SURE * weight : undefined;
  }

  /** Rounding errors have forced the weight up. */
  settleFor(weight: number): void {
    this.#sureWeight = Math.max(this.#sureWeight, weight);
  }

  isSpent(calls: number): boolean {
    return calls - (this.#callsWhenSure ?? Infinity) >= PROBES.least + PROBES.share * calls;
  }
}
