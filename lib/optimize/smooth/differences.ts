// Central differences, with a step for each variable that is found from the function itself.
import type { Steps } from '../../runtime/steps.js';
import { CLEAR, slopeWeights, stencilOf } from './stencil.js';

type F64 = Float64Array;

/** The parabola through three points, which are `width` apart. */
interface Parabola {
  slope: number;
  curvature: number;
  width: number;
}

/** The ratio of neighbouring steps on the ladder that is searched, and its rungs to each side. */
const [RUNG, MAX_RUNGS] = [8, 14];
/** Two rungs that disagree by less end the search. Below the second, it ends when they get worse. */
const [AGREEMENT, FAIR_AGREEMENT] = [1e-4, 0.03];
/** What a singular or very narrow minimum can need instead, at the risk of more noise. */
const CLOSE_AGREEMENT = 1e-7;
/** As a share of a variable's size. */
const USUAL_WIDTH = RUNG * Math.cbrt(Number.EPSILON);
/** A rise of this many roundings over a width leaves the slope and the curvature enough digits. */
const AMPLE_RISE = 1e10;

/** How far two parabolas are from being the same, and the part of that which rounding causes. */
function disagreement(
  fine: Parabola,
  coarse: Parabola,
  rounding: number,
): [all: number, floor: number] {
  const { slope, curvature, width } = coarse;
  const signal = Math.abs(curvature) * width * width + 1e-3 * Math.abs(slope) * width;
  const bend = (Math.abs(fine.curvature - curvature) * width * width) / signal;
  // The fine curvature is the noisiest figure, so only a large gap in it counts in full.
  const all =
    (Math.abs(fine.slope - slope) * width + RUNG * rounding) / signal + bend * (0.01 + bend);
  return [Number.isNaN(all) ? Infinity : all, signal === 0 ? Infinity : (RUNG * rounding) / signal];
}

export class Differences {
  /** Lengths over which f is a parabola, and its curvatures there, as last calibrated. */
  readonly widths: F64;
  readonly curvatures: F64;
  #agreement = AGREEMENT;

  constructor(
    private readonly evaluate: (x: F64) => Steps<{ value: number }>,
    private readonly lower: F64,
    private readonly upper: F64,
    start: F64,
  ) {
    this.widths = start.map((value) => USUAL_WIDTH * (Math.abs(value) || 1));
    this.curvatures = start.map(() => 0);
  }

  *gradient(x: F64, value: number): Steps<F64> {
    const gradient = x.slice();
    for (let j = 0; j < x.length; j++)
      gradient[j] = (yield* this.#parabola(x, value, j, this.widths[j] / RUNG)).slope;
    return gradient;
  }

  /** Asks for shorter steps from now on. Returns false if that was done before. */
  sharpen(): boolean {
    const isNew = this.#agreement > CLOSE_AGREEMENT;
    this.#agreement = CLOSE_AGREEMENT;
    return isNew;
  }

  /**
   * The first steps follow x, and so its offset. A steep variable hides that they are too long, since
   * its parabola dwarfs the error in its slope. So they are cut to what its size and rounding ask for.
   */
  narrow(x: F64, sizes: F64, rounding: number): void {
    for (let j = 0; j < x.length; j++) {
      const enough = Math.max(
        USUAL_WIDTH * sizes[j],
        CLEAR * Math.abs(x[j]),
        Math.sqrt((AMPLE_RISE * rounding) / Math.abs(this.curvatures[j])),
      );
      if (sizes[j] > 0 && RUNG * enough < this.widths[j]) this.widths[j] = enough;
    }
  }

  /** Chooses the steps anew, and returns the gradient. */
  *calibrate(x: F64, value: number, rounding: number): Steps<F64> {
    const gradient = x.slice();
    for (let j = 0; j < x.length; j++) {
      const [fine, coarse] = yield* this.#climb(x, value, j, rounding);
      gradient[j] = fine.slope;
      this.curvatures[j] = coarse.curvature;
      this.widths[j] = coarse.width || this.widths[j];
    }
    return gradient;
  }

  /** The neighbouring rungs that agree best, looking down from the last choice and then up. */
  *#climb(x: F64, value: number, j: number, rounding: number): Steps<Parabola[]> {
    const at = (step: number) => this.#parabola(x, value, j, step);
    const coarse = yield* at(Math.max(this.widths[j], 4 * RUNG * Number.EPSILON * Math.abs(x[j])));
    const first = [yield* at(coarse.width / RUNG), coarse];
    const initial = disagreement(first[0], first[1], rounding);
    let [best, least] = [first, initial[0]];
    for (const isDown of [true, false]) {
      let [pair, [last, floor]] = [first, initial];
      for (let rung = 0; rung < MAX_RUNGS && least > this.#agreement; rung++) {
        if (isDown ? RUNG * floor >= least : best !== pair && least < FAIR_AGREEMENT) break;
        const from = pair[isDown ? 0 : 1];
        const next = yield* at(isDown ? from.width / RUNG : from.width * RUNG);
        // It has met the bounds, the spacing of doubles, or the edge of the domain.
        if (
          !(Math.abs(Math.log2(next.width / from.width)) > 1) ||
          (!isDown && !Number.isFinite(next.slope))
        )
          break;
        pair = isDown ? [next, from] : [from, next];
        [last, floor] = disagreement(pair[0], pair[1], rounding);
        // At a kink no rungs agree, and the lowest would win by rounding alone, with a slope of 0.
        if (last < least && (!isDown || last < 1 || least === Infinity))
          [best, least] = [pair, last];
        else if (least < FAIR_AGREEMENT) break;
      }
    }
    return best;
  }

  *#parabola(x: F64, value: number, j: number, step: number): Steps<Parabola> {
    const center = x[j];
    const least = 2 * Number.EPSILON * Math.abs(center);
    const [near, far] = stencilOf(center, Math.max(step, least), this.lower[j], this.upper[j]);
    if (near === center || near === far) return { slope: 0, curvature: 0, width: 0 };
    const point = x.slice();
    point[j] = near;
    const u = (yield* this.evaluate(point)).value - value;
    point[j] = far;
    const v = (yield* this.evaluate(point)).value - value;
    const [a, b] = [near - center, far - center];
    const weights = slopeWeights(a, b);
    return {
      slope: u * weights[0] + v * weights[1],
      curvature: (2 * (u / a - v / b)) / (a - b),
      width: Math.abs(a),
    };
  }
}
