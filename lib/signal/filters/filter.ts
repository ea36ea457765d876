import { type Matrix, toMatrix } from '../../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../../matrix/operands.js';
import { type AnyVector, type FloatResult, zeros } from '../../runtime/arrays.js';
import { checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { asFloat64, copyOf } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import { Channels, type SignalMatrix, type Signals } from '../channels.js';
import { asSignal, checkPositive } from '../operands.js';
import { applySteps, type Design, stateSize, zeroPhaseSteps } from './apply.js';
import { DEFAULT_RATE } from './band.js';
import { checkRatio, joinRatio } from './ratio.js';
import { responseOf } from './response.js';
import { checkSections, SECTION } from './sections.js';
import { type ApplyOptions, FilterStream, type StreamOptions } from './stream.js';

/** What defines a filter: its sections, its taps, or b and a. */
export interface FilterCoefficients {
  /** A row of b0, b1, b2, a0, a1 and a2 for each second-order section, as SciPy's `sos`. */
  sections?: MatrixLike;
  /** The response to an impulse. */
  taps?: AnyVector;
  /** The numerator of the transfer function, as SciPy's and MATLAB's `b`. */
  b?: AnyVector;
  /** Its denominator; [1] by default. At a high order, sections are much more accurate. */
  a?: AnyVector;
  /** Only `response` needs it; 2 by default. */
  sampleRate?: number;
}

/** Options of `Filter.applyZeroPhase`. */
export interface ZeroPhaseOptions<Out> extends ApplyOptions<Out> {
  /** Samples by which each end is extended; by default three times the number of coefficients. */
  padding?: number;
}

/**
 * A linear filter, from `signal.butterworth`, `signal.fir`, `signal.notch` or `signal.filter`. It has no
 * state, so one serves any number of signals; `stream` gives one that has.
 *
 * @example
 * signal.filter({ sections: [[1, 0, 0, 1, -0.5, 0]] }).apply([8, 0, 0]); // Float64Array [8, 4, 2]
 */
export class Filter {
  /** The second-order sections of a recursive filter, with a0 = 1. */
  readonly sections: Matrix | undefined;
  /** The taps of a filter that is given by those. */
  readonly taps: Float64Array | undefined;
  /** The numerator of a filter that is given by b and a. */
  declare readonly b?: Float64Array;
  /** Its denominator, with a[0] = 1. */
  declare readonly a?: Float64Array;
  readonly sampleRate: number;

  /** @internal */
  constructor(coefficients: FilterCoefficients) {
    const {
      sections,
      taps,
      b,
      a,
      sampleRate = DEFAULT_RATE,
    } = checkOptions(coefficients, ['sections', 'taps', 'b', 'a', 'sampleRate'], 'coefficients');
    if ([sections, taps, b ?? a].filter((form) => form !== undefined).length !== 1)
      fail('ERR_INVALID_VALUE', 'coefficients must have either sections or taps, or else b and a');
    this.sampleRate = checkPositive(sampleRate, 'sampleRate');
    if (sections !== undefined) {
      const data = checkSections(sections);
      this.sections = toMatrix({ rows: data.length / SECTION, cols: SECTION, data });
    } else if (taps !== undefined) {
      this.taps = checkAllFinite(copyOf(asSignal(taps, 'taps'), 'taps'), 'taps');
    } else [this.b, this.a] = checkRatio(b, a ?? [1]);
  }

  /**
   * Filters a whole signal, or each row or column of a matrix, as if zeros came before it.
   *
   * @example
   * signal.filter({ taps: [0.5, 0.5] }).apply([2, 4, 6]); // Float64Array [1, 3, 5]
   * signal.filter({ taps: [1, 1] }).apply([[1, 10], [2, 20]], { by: 'column' }).toArray(); // [[1, 10], [3, 30]]
   */
  apply<X extends MatrixLike>(
    x: SignalMatrix<X>,
    options?: ApplyOptions<Matrix<EntriesOf<X>>>,
  ): Matrix<EntriesOf<X>>;
  apply<X extends AnyVector>(x: X, options?: ApplyOptions<FloatResult<X>>): FloatResult<X>;
  apply(x: unknown, options?: ApplyOptions<unknown>): Signals {
    return run(this.#steps(x, options));
  }

  /**
   * `apply` off the event loop.
   *
   * @example
   * await signal.filter({ taps: [0.5, 0.5] }).applyAsync([2, 4, 6]); // Float64Array [1, 3, 5]
   */
  applyAsync<X extends MatrixLike>(
    x: SignalMatrix<X>,
    options?: ApplyOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
  ): Promise<Matrix<EntriesOf<X>>>;
  applyAsync<X extends AnyVector>(
    x: X,
    options?: ApplyOptions<FloatResult<X>> & AsyncOptions,
  ): Promise<FloatResult<X>>;
  applyAsync(x: unknown, options?: ApplyOptions<unknown> & AsyncOptions): Promise<Signals> {
    return runAsync(this.#steps(x, options), options);
  }

  /**
   * Filters forwards and then backwards, which delays nothing and squares the gain.
   *
   * @example
   * signal.filter({ taps: [0.5, 0.5] }).applyZeroPhase([0, 0, 4, 0, 0], { padding: 2 }); // Float64Array [0, 1, 2, 1, 0]
   */
  applyZeroPhase<X extends MatrixLike>(
    x: SignalMatrix<X>,
    options?: ZeroPhaseOptions<Matrix<EntriesOf<X>>>,
  ): Matrix<EntriesOf<X>>;
  applyZeroPhase<X extends AnyVector>(
    x: X,
    options?: ZeroPhaseOptions<FloatResult<X>>,
  ): FloatResult<X>;
  applyZeroPhase(x: unknown, options?: ZeroPhaseOptions<unknown>): Signals {
    return run(this.#zeroPhaseSteps(x, options));
  }

  /**
   * `applyZeroPhase` off the event loop.
   *
   * @example
   * (await signal.butterworth(2, 0.2).applyZeroPhaseAsync(vec.ramp(101)))[50].toFixed(6); // '50.000000'
   */
  applyZeroPhaseAsync<X extends MatrixLike>(
    x: SignalMatrix<X>,
    options?: ZeroPhaseOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
  ): Promise<Matrix<EntriesOf<X>>>;
  applyZeroPhaseAsync<X extends AnyVector>(
    x: X,
    options?: ZeroPhaseOptions<FloatResult<X>> & AsyncOptions,
  ): Promise<FloatResult<X>>;
  applyZeroPhaseAsync(
    x: unknown,
    options?: ZeroPhaseOptions<unknown> & AsyncOptions,
  ): Promise<Signals> {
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
    const { sections, taps, b, a } = this;
    if (b && a && a.length > 1) return { form: 'ratio', values: joinRatio(b, a) };
    const values = copyOf(sections?.data ?? taps ?? b, 'the filter');
    return { form: sections ? 'sections' : 'taps', values };
  }

  *#steps(given: unknown, options?: ApplyOptions<unknown> & AsyncOptions): Steps<Signals> {
    const { by, out } = checkOptions(options, ['by', 'out', 'signal']);
    const [design, x] = [this.#design(), new Channels(given, by)];
    return yield* applySteps(design, zeros('float64', x.count * stateSize(design)), x, out);
  }

  *#zeroPhaseSteps(x: unknown, options?: ZeroPhaseOptions<unknown> & AsyncOptions): Steps<Signals> {
    const { padding, by, out } = checkOptions(options, ['padding', 'by', 'out', 'signal']);
    return yield* zeroPhaseSteps(this.#design(), new Channels(x, by), padding, out);
  }
}

strict(Filter);
