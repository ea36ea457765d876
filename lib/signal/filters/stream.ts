import type { Matrix } from '../../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../../matrix/operands.js';
import { type AnyVector, type FloatResult, zeros } from '../../runtime/arrays.js';
import { checkFinite, checkOptions, checkSize } from '../../runtime/check.js';
import { printPublicFields, uniqueMark } from '../../runtime/contents.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { asFloat64, copyOf } from '../../runtime/vectors.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from '../channels.js';
import { asSignal } from '../operands.js';
import { applySteps, type Design, stateAt, stateSize } from './apply.js';

/** Options of a filter's `apply`. */
export interface ApplyOptions<Out> extends ChannelOptions {
  /** Receives the result, and may be the input. */
  out?: Out;
}

/** Where a stream starts. By default all earlier input was 0. */
export interface StreamOptions {
  /** All earlier input had this value, or one for each channel. Pass the first sample to avoid a jolt. */
  level?: number | AnyVector;
  /** The `state` of another stream of the same filter. */
  state?: AnyVector;
  /** How many signals each chunk has. A `state` of several needs it; otherwise the first chunk tells. */
  channels?: number;
}

/** The states of so many channels, one after another. */
function joined(count: number, stateOf: (channel: number) => Float64Array): Float64Array {
  const { length } = stateOf(0);
  const all = zeros('float64', count * length, 'the state');
  for (let c = 0; c < count && length > 0; c++) all.set(stateOf(c), c * length);
  return all;
}

/**
 * A filter that remembers where it stopped, so that a signal can come in chunks. It comes from
 * `Filter.stream`, and its chunks are vectors, or matrices with a row or column for each channel.
 */
export class FilterStream {
  /** @internal */
  readonly uncloneable = uniqueMark();
  readonly #design: Design;
  #state: Float64Array = new Float64Array(0);
  /** Until this is known, the state is that of one channel. */
  #channels: number | undefined;
  #isBusy = false;

  /** @internal */
  constructor(design: Design, options: StreamOptions | undefined) {
    this.#design = design;
    this.#start(options);
  }

  /** A copy of the delays, as SciPy's `zi` has them, or of the latest inputs: one channel after another. */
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
  apply<X extends AnyVector>(chunk: X, options?: ApplyOptions<FloatResult<X>>): FloatResult<X>;
  apply<X extends MatrixLike>(
    chunk: SignalMatrix<X>,
    options?: ApplyOptions<Matrix<EntriesOf<X>>>,
  ): Matrix<EntriesOf<X>>;
  apply(chunk: unknown, options?: ApplyOptions<unknown>): Signals {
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
  ): Promise<FloatResult<X>>;
  applyAsync<X extends MatrixLike>(
    chunk: SignalMatrix<X>,
    options?: ApplyOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
  ): Promise<Matrix<EntriesOf<X>>>;
  applyAsync(chunk: unknown, options?: ApplyOptions<unknown> & AsyncOptions): Promise<Signals> {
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
    this.#start(options);
  }

  #start(options: StreamOptions | undefined): void {
    const { level, state, channels } = checkOptions(options, ['level', 'state', 'channels']);
    const count = channels === undefined ? undefined : checkSize(channels, 'channels', 1);
    if (state !== undefined) {
      if (level !== undefined)
        fail('ERR_INVALID_VALUE', 'options must not have both level and state');
      this.#state = copyOf(state, 'state', (count ?? 1) * stateSize(this.#design));
      this.#channels = count ?? 1;
    } else if (typeof level === 'object' && level !== null) {
      const levels = asFloat64(asSignal(level, 'level'), 'level', count);
      this.#state = joined(levels.length, (c) =>
        stateAt(this.#design, checkFinite(levels[c], 'level')),
      );
      this.#channels = levels.length;
    } else {
      const settled = stateAt(this.#design, checkFinite(level ?? 0, 'level'));
      this.#state = joined(count ?? 1, () => settled);
      this.#channels = count;
    }
  }

  #requireIdle(): void {
    if (this.#isBusy) fail('ERR_STATE', 'the stream is still filtering a chunk; await that first');
  }

  *#steps(chunk: unknown, options?: ApplyOptions<unknown> & AsyncOptions): Steps<Signals> {
    const { by, out } = checkOptions(options, ['by', 'out', 'signal']);
    const x = new Channels(chunk, by, 'chunk', true);
    this.#requireIdle();
    if (x.data.length === 0) return x.output(out)[0];
    if (x.count !== (this.#channels ?? x.count))
      fail('ERR_DIMENSION', `the stream has ${this.#channels} channels, but chunk has ${x.count}`);
    const state = this.#channels === undefined ? joined(x.count, () => this.#state) : this.#state;
    this.#isBusy = true;
    try {
      const result = yield* applySteps(this.#design, state, x, out);
      [this.#state, this.#channels] = [state, x.count];
      return result;
    } finally {
      this.#isBusy = false;
    }
  }
}

strict(FilterStream);
printPublicFields(FilterStream);
