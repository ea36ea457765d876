import type { Matrix } from '../../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../../matrix/operands.js';
import type { AnyVector, FloatResult } from '../../runtime/arrays.js';
import { checkOptions, checkSize } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../../runtime/steps.js';
import { asFloats } from '../../runtime/vectors.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from '../channels.js';
import { native } from '../native.js';
import { typedLike } from '../operands.js';
import { type WindowKind, windowValues } from '../windows.js';
import { sincTaps } from './sinc.js';

/** Options of `signal.resample`. */
export interface ResampleOptions<Out> extends ChannelOptions {
  /** Shapes the filter against aliasing; by default Kaiser's, with beta 5. */
  window?: WindowKind;
  out?: Out;
}

/** The filter reaches this many samples of the lower rate to either side, as SciPy's does. */
const REACH = 10;
/** The filter grows with the factors, and is designed on the calling thread. */
const MAX_FACTOR = 2 ** 16;

const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));

function tapsFor(up: number, down: number, window: unknown): Float64Array {
  const factor = Math.max(up, down);
  if (factor === 1) return windowValues(window, 1, false);
  if (factor > MAX_FACTOR)
    fail(
      'ERR_TOO_LARGE',
      `up/down is ${up}/${down} in lowest terms; the limit for each is ${MAX_FACTOR}`,
    );
  const taps = sincTaps(2 * REACH * factor + 1, { type: 'lowpass', edges: [1 / factor] }, window);
  return taps.map((tap) => tap * up);
}

function* resampleSteps(
  given: unknown,
  more: number,
  fewer: number,
  options?: ResampleOptions<unknown> & AsyncOptions,
): Steps<Signals> {
  const {
    window = { type: 'kaiser', beta: 5 },
    by,
    out,
  } = checkOptions(options, ['window', 'by', 'out', 'signal']);
  const x = new Channels(given, by);
  const data = asFloats(x.data, 'x');
  const common = divisorOf(checkSize(more, 'up', 1), checkSize(fewer, 'down', 1));
  const [up, down] = [more / common, fewer / common];
  const taps = typedLike(data, tapsFor(up, down, window));
  const [result, y] = x.output(out, Math.ceil((x.length * up) / down));
  yield* lend(out ? [taps] : [taps, y], native.resample, ...x.layout, data, taps, up, down, y);
  return result;
}

/**
 * Changes the sample rate by up/down, as SciPy's `resample_poly` does. The result has ⌈n·up/down⌉
 * samples and no delay. The signal counts as 0 beyond its ends.
 *
 * @example
 * signal.resample(new Int16Array(441), 48000, 44100).length; // 480
 */
export function resample<X extends MatrixLike>(
  x: SignalMatrix<X>,
  up: number,
  down: number,
  options?: ResampleOptions<Matrix<EntriesOf<X>>>,
): Matrix<EntriesOf<X>>;
export function resample<X extends AnyVector>(
  x: X,
  up: number,
  down: number,
  options?: ResampleOptions<FloatResult<X>>,
): FloatResult<X>;
export function resample(
  x: unknown,
  up: number,
  down: number,
  options?: ResampleOptions<unknown>,
): Signals {
  return run(resampleSteps(x, up, down, options));
}

/**
 * `signal.resample` off the event loop.
 *
 * @example
 * (await signal.resampleAsync(vec.ramp(100), 1, 2))[25].toFixed(6); // '50.000000'
 */
export function resampleAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  up: number,
  down: number,
  options?: ResampleOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function resampleAsync<X extends AnyVector>(
  x: X,
  up: number,
  down: number,
  options?: ResampleOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>>;
export function resampleAsync(
  x: unknown,
  up: number,
  down: number,
  options?: ResampleOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(resampleSteps(x, up, down, options), options);
}
