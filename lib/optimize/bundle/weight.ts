/**
 * Kiwiel's proximity control: the weight that a parabola through the step suggests, with
 * safeguards.
 */
export class Weight {
  /** Counts descent steps upwards and null steps downwards, since the last change. */
  #streak = 0;

  constructor(public value: number) {}

  set(value: number): void {
    if (value !== this.value) this.#streak = Math.sign(this.#streak);
    this.value = value;
  }

  /** `ratio` is the actual decrease over the predicted one. */
  afterDescent(ratio: number): void {
    const factor = Math.max(2 * (1 - ratio), 1 / 5);
    this.#streak = Math.max(this.#streak + 1, 1);
    // A run of descent steps shows that they are too short. A slight change would hide the run.
    if (this.#streak > 4) this.set(this.value * Math.min(factor, 1 / 3));
    else if (factor < 1 / 2) this.set(this.value * factor);
  }

  /** `depth` is how far the new cut lies below the centre, over the predicted decrease. */
  afterNullStep(ratio: number, depth: number): void {
    this.#streak = Math.min(this.#streak - 1, -1);
    if (depth > 10 && this.#streak < -2) this.set(this.value * Math.min(2 * (1 - ratio), 10));
  }
}
