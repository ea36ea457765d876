import { type Matrix, toMatrix } from '../../matrix/matrix.js';
import type { MatrixLike } from '../../matrix/operands.js';
import type { AnyVector, FloatResult } from '../../runtime/arrays.js';
import { checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { asFloat64, copyOf } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import { asSignal, checkPositive } from '../operands.js';
import { applySteps, type Design, stateAt, zeroPhaseSteps } from './apply.js';
import { DEFAULT_RATE } from './band.js';
import { responseOf } from './response.js';
import { checkSections, SECTION } from './sections.js';
import { type ApplyOptions, FilterStream, type StreamOptions } from './stream.js';

/** What defines a filter: either its sections or its taps. */
export interface FilterCoefficients {
  /** A row of b0, b1, b2, a0, a1 and a2 for each second-order section, as SciPy's `sos`. */
  sections?: MatrixLike;
  /** The response to an impulse. */
  taps?: AnyVector;
  /** Only `response` needs it; 2 by default. */
  sampleRate?: number;
}

/** Options of `Filter.applyZeroPhase`. */
export interface ZeroPhaseOptions<Out> extends ApplyOptions<Out> {
  /** Samples by which each end is extended; by default three times the number of coefficients. */
  padding?: number;
}

/**
 * A linear filter, from `signal.butterworth`, `signal.fir` or `signal.filter`. It has no
 * state, so one serves any number of signals; `stream` gives one that has.
 *
 * @example
 * signal.filter({ sections: [[1, 0, 0, 1, -0.5, 0]] }).apply([8, 0, 0]); // Float64Array [8, 4, 2]
 */
export class Filter {
  /** The second-order sections of a recursive filter, with a0 = 1. */
  readonly sections: Matrix | undefined;
  /** The taps of any other. */
  readonly taps: Float64Array | undefined;
  readonly sampleRate: number;

  /** @internal */
  constructor(coefficients: FilterCoefficients) {
    const {
      sections,
      taps,
      sampleRate = DEFAULT_RATE,
    } = checkOptions(coefficients, ['sections', 'taps', 'sampleRate'], 'coefficients');
    if ((sections === undefined) === (taps === undefined))
      fail('ERR_INVALID_VALUE', 'coefficients must have either sections or taps');
    this.sampleRate = checkPositive(sampleRate, 'sampleRate');
    if (taps === undefined) {
      const data = checkSections(sections);
      this.sections = toMatrix({ rows: data.length / SECTION, cols: SECTION, data });
    } else this.taps = checkAllFinite(copyOf(asSignal(taps, 'taps'), 'taps'), 'taps');
  }

  /**
   * Filters a whole signal, as if zeros came before it.
   *
   * @example
   * signal.filter({ taps: [0.5, 0.5] }).apply([2, 4, 6]); // Float64Array [1, 3, 5]
   */
  apply<X extends AnyVector>(x: X, options?: ApplyOptions<FloatResult<X>>): FloatResult<X> {
    return run(this.#steps(x, options));
  }

  /**
   * `apply` off the event loop.
   *
   * @example
   * await signal.filter({ taps: [0.5, 0.5] }).applyAsync([2, 4, 6]); // Float64Array [1, 3, 5]
   */
  applyAsync<X extends AnyVector>(
    x: X,
    options?: ApplyOptions<FloatResult<X>> & AsyncOptions,
  ): Promise<FloatResult<X>> {
    return runAsync(this.#steps(x, options), options);
  }

  /**
   * Filters forwards and then backwards, which delays nothing and squares the gain.
   *
   * @example
   * signal.filter({ taps: [0.5, 0.5] }).applyZeroPhase([0, 0, 4, 0, 0], { padding: 2 }); // Float64Array [0, 1, 2, 1, 0]
   */
  applyZeroPhase<X extends AnyVector>(
    x: X,
    options?: ZeroPhaseOptions<FloatResult<X>>,
  ): FloatResult<X> {
    return run(this.#zeroPhaseSteps(x, options));
  }

  /**
   * `applyZeroPhase` off the event loop.
   *
   * @example
   * (await signal.butterworth(2, 0.2).applyZeroPhaseAsync(vec.ramp(101)))[50].toFixed(6); // '50.000000'
   */
  applyZeroPhaseAsync<X extends AnyVector>(
    x: X,
    options?: ZeroPhaseOptions<FloatResult<X>> & AsyncOptions,
  ): Promise<FloatResult<X>> {
    return runAsync(this.#zeroPhaseSteps(x, options), options);
  }

  /**
   * Starts filtering a signal that comes in chunks.
   *
   * @example
   * const stream = signal.filter({ sections: [[1, 0, 0, 1, -0.5, 0]] }).stream();
   * [stream.apply([8, 0]), stream.apply([0])].map((chunk) => [...chunk]); // [[8, 4], [2]]
   */
  stream(options?: StreamOptions): FilterStream {
    return new FilterStream(this.#design(), options);
  }

  /**
   * The complex gain at each frequency.
   *
   * @example
   * const filter = signal.butterworth(4, 50, { sampleRate: 1000 });
   * complex.abs(filter.response([50]))[0].toFixed(4); // '0.7071'
   */
  response(frequencies: AnyVector): Float64Array {
    return responseOf(this.#design(), asFloat64(frequencies, 'frequencies'), this.sampleRate);
  }

  #design(): Design {
    const { sections, taps } = this;
    return {
      isRecursive: sections !== undefined,
      values: copyOf(sections?.data ?? taps, 'the filter'),
    };
  }

  *#steps<X>(x: X, options?: ApplyOptions<unknown> & AsyncOptions): Steps<FloatResult<X>> {
    const { out } = checkOptions(options, ['out', 'signal']);
    const design = this.#design();
    return (yield* applySteps(design, stateAt(design, 0), asSignal(x), out)) as FloatResult<X>;
  }

  *#zeroPhaseSteps<X>(
    x: X,
    options?: ZeroPhaseOptions<unknown> & AsyncOptions,
  ): Steps<FloatResult<X>> {
    const { padding, out } = checkOptions(options, ['padding', 'out', 'signal']);
    return (yield* zeroPhaseSteps(this.#design(), asSignal(x), padding, out)) as FloatResult<X>;
  }
}

strict(Filter);
