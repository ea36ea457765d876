import type { AnyVector, FloatResult } from '../../runtime/arrays.js';
import { checkFinite, checkOptions } from '../../runtime/check.js';
import { uniqueMark } from '../../runtime/contents.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { asNumbers, copyOf } from '../../runtime/vectors.js';
import { applySteps, type Design, stateAt } from './apply.js';

/** Options of a filter's `apply`. */
export interface ApplyOptions<Out> {
  /** Receives the result, and may be the input. */
  out?: Out;
}

/** Where a stream starts. By default all earlier input was 0. */
export interface StreamOptions {
  /** All earlier input had this value. Pass the first sample to avoid a jolt at the start. */
  level?: number;
  /** The `state` of another stream of the same filter. */
  state?: AnyVector;
}

/**
 * A filter that remembers where it stopped, so that a signal can come in chunks. It comes from
 * `Filter.stream`, and serves one channel.
 */
export class FilterStream {
  /** @internal */
  readonly uncloneable = uniqueMark();
  readonly #design: Design;
  #state: Float64Array;
  #isBusy = false;

  /** @internal */
  constructor(design: Design, options: StreamOptions | undefined) {
    this.#design = design;
    this.#state = this.#start(options);
  }

  /** A copy of the two delays of each section, as SciPy's `zi` has them, or of the latest inputs. */
  get state(): Float64Array {
    return this.#state.slice();
  }

  /**
   * Filters the next chunk, which may be empty.
   *
   * @example
   * const stream = signal.filter({ taps: [1, 1] }).stream();
   * stream.apply([1, 2]); // Float64Array [1, 3]
   * stream.apply([3]); // Float64Array [5]
   */
  apply<X extends AnyVector>(chunk: X, options?: ApplyOptions<FloatResult<X>>): FloatResult<X> {
    return run(this.#steps(chunk, options));
  }

  /**
   * `apply` off the event loop. Wait for it before the next chunk. An abort leaves the state as it was.
   *
   * @example
   * await signal.filter({ taps: [1, 1] }).stream({ level: 5 }).applyAsync([1]); // Float64Array [6]
   */
  applyAsync<X extends AnyVector>(
    chunk: X,
    options?: ApplyOptions<FloatResult<X>> & AsyncOptions,
  ): Promise<FloatResult<X>> {
    return runAsync(this.#steps(chunk, options), options);
  }

  /**
   * Starts anew. A recursive filter needs this after a NaN, which it would otherwise keep for ever.
   *
   * @example
   * const stream = signal.filter({ taps: [1, 1] }).stream();
   * stream.reset({ level: 2 });
   * stream.state; // Float64Array [2]
   */
  reset(options?: StreamOptions): void {
    this.#requireIdle();
    this.#state = this.#start(options);
  }

  #start(options: StreamOptions | undefined): Float64Array {
    const { level, state } = checkOptions(options, ['level', 'state']);
    const settled = stateAt(this.#design, checkFinite(level ?? 0, 'level'));
    if (state === undefined) return settled;
    if (level !== undefined)
      fail('ERR_INVALID_VALUE', 'options must not have both level and state');
    return copyOf(state, 'state', settled.length);
  }

  #requireIdle(): void {
    if (this.#isBusy) fail('ERR_STATE', 'the stream is still filtering a chunk; await that first');
  }

  *#steps<X>(chunk: X, options?: ApplyOptions<unknown> & AsyncOptions): Steps<FloatResult<X>> {
    const { out } = checkOptions(options, ['out', 'signal']);
    const x = asNumbers(chunk, 'chunk');
    this.#requireIdle();
    this.#isBusy = true;
    try {
      return (yield* applySteps(this.#design, this.#state, x, out)) as FloatResult<X>;
    } finally {
      this.#isBusy = false;
    }
  }
}

strict(FilterStream);
