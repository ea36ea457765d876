import type { Matrix } from '../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../matrix/operands.js';
import type { AnyVector, FloatResult } from '../runtime/arrays.js';
import { checkChoice, type OrIndex, optionsOf } from '../runtime/check.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloats } from '../runtime/vectors.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from './channels.js';
import { native } from './native.js';

/** Options of `signal.detrend`. */
export interface DetrendOptions<Out> extends ChannelOptions {
  /** What is subtracted: by default the line of least squares, or with `'constant'` the mean. */
  type?: 'linear' | 'constant';
  /** Receives the result, and may be x. */
  out?: Out;
}

type Options = DetrendOptions<unknown> & AsyncOptions;

function* detrendSteps(given: unknown, options?: OrIndex<Options>): Steps<Signals> {
  const { type = 'linear', by, out } = optionsOf(options, ['type', 'by', 'out', 'signal']);
  const isLinear = checkChoice(type, 'type', ['linear', 'constant']) === 'linear';
  const x = new Channels(given, by);
  const data = asFloats(x.data, 'x');
  x.requireFinite(data);
  const [result, values] = x.output(out);
  yield* lend(out ? [] : [values], native.detrend, ...x.layout, data, isLinear, values);
  return result;
}

/**
 * Subtracts the straight line that fits a signal best, or its mean.
 *
 * @example
 * signal.detrend([1, 5, 3]); // Float64Array [-1, 2, -1]
 * signal.detrend([[1, 10], [3, 30]], { type: 'constant', by: 'column' }).toArray(); // [[-1, -10], [1, 10]]
 */
export function detrend<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: DetrendOptions<Matrix<EntriesOf<X>>>,
): Matrix<EntriesOf<X>>;
export function detrend<X extends AnyVector>(
  x: X,
  options?: OrIndex<DetrendOptions<FloatResult<X>>>,
): FloatResult<X>;
export function detrend(x: unknown, options?: OrIndex<Options>): Signals {
  return run(detrendSteps(x, options));
}

/**
 * `signal.detrend` off the event loop.
 *
 * @example
 * await signal.detrendAsync([1, 5, 3], { type: 'constant' }); // Float64Array [-2, 2, 0]
 */
export function detrendAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: DetrendOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function detrendAsync<X extends AnyVector>(
  x: X,
  options?: DetrendOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>>;
export function detrendAsync(x: unknown, options?: Options): Promise<Signals> {
  return runAsync(detrendSteps(x, options), options);
}
