// The limited-memory estimate of the Hessian.
import { uninitialized } from '../../runtime/arrays.js';
import { bindings, type Operation } from '../../runtime/native.js';
import { lend, type Steps } from '../../runtime/steps.js';
import * as vec from '../../vector/functions.js';
import type { Objective, Sample } from './objective.js';

type F64 = Float64Array;

const native = bindings<{
  quasiNewtonStep: Operation<
    [step: F64, x: F64, gradient: F64, lower: F64, upper: F64, units: F64, ...pairs: F64[]]
  >;
}>();

/** With fewer variables, a step takes less time than starting a job. */
const LEAST_FOR_JOB = 1000;

export class Hessian {
  /** The diagonal that the pairs correct is units⁻². */
  readonly units: F64;
  /** Each step, and then the gradient's change, scaled so that their product is 1. */
  #pairs: F64[] = [];

  constructor(
    n: number,
    private readonly memory: number,
  ) {
    this.units = uninitialized('float64', n).fill(1);
  }

  get isFresh(): boolean {
    return this.#pairs.length === 0;
  }

  /** Forgets the steps, and takes each curvature that is known. */
  reset(curvatures?: F64): void {
    this.#pairs = [];
    curvatures?.forEach((curvature, j) => {
      const unit = 1 / Math.sqrt(Math.abs(curvature));
      if (unit > 0 && unit < Infinity) this.units[j] = unit;
    });
  }

  *direction({ x, gradient }: Sample, { lower, upper }: Objective): Steps<F64> {
    const step = uninitialized('float64', x.length);
    const args = [step, x, gradient, lower, upper, this.units, ...this.#pairs] as const;
    if (x.length < LEAST_FOR_JOB) native.quasiNewtonStep(...args);
    else yield* lend(args, native.quasiNewtonStep, ...args);
    return step;
  }

  learn(from: Sample, to: Sample): void {
    const { units } = this;
    const n = units.length;
    const [s, y] = [vec.sub(to.x, from.x), vec.sub(to.gradient, from.gradient)];
    const [product, slope] = [vec.dot(s, y), vec.dot(s, from.gradient)];
    if (!(product > 1e-12 * Math.abs(slope) && product < Infinity)) return;
    const scale = 1 / Math.sqrt(product);
    let steps = 0;
    let changes = 0;
    for (let j = 0; j < n; j++) {
      s[j] *= scale;
      y[j] *= scale;
      steps += (s[j] / units[j]) ** 2;
      // A variable that a bound holds says nothing about the others' scale.
      if (s[j] !== 0) changes += (y[j] * units[j]) ** 2;
    }
    // Gilbert and Lemaréchal's update: the diagonal of a BFGS update of the rescaled diagonal.
    for (let j = 0; j < n; j++) {
      const growth =
        changes * (1 - (s[j] / units[j]) ** 2 / steps) + (s[j] !== 0 ? (y[j] * units[j]) ** 2 : 0);
      if (growth > 0 && growth < Infinity) units[j] /= Math.sqrt(growth);
    }
    this.#pairs = [...this.#pairs, s, y].slice(-2 * this.memory);
  }
}
