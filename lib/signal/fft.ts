import type { Dense } from '../matrix/kinds.js';
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import type { MatrixLike } from '../matrix/operands.js';
import type { AnyVector, FloatArray, FloatResult } from '../runtime/arrays.js';
import type { OrIndex } from '../runtime/check.js';
import { type AsyncOptions, run, runAsync } from '../runtime/steps.js';
import {
  type Fft2Options,
  type FftOptions,
  type InverseFft2Options,
  planeSteps,
  transformNow,
  transformSteps,
} from './transform.js';

/** A vector for a vector and a Matrix for a matrix, in Float32 if the input is. */
export type Transformed<X> =
  X extends Matrix<infer Data>
    ? Matrix<FloatResult<Data>>
    : X extends AnyVector
      ? FloatResult<X>
      : Matrix;

type Signals = AnyVector | MatrixLike;

function wrapped<X>(result: FloatArray | Dense<FloatArray>): Transformed<X> {
  return (ArrayBuffer.isView(result) ? result : toMatrix(result)) as Transformed<X>;
}

/**
 * Reads any array as complex numbers, with real and imaginary parts in turns; for a real signal use
 * `rfft`. It gives the discrete Fourier transform of a vector of any length, or of each row or
 * column of a matrix.
 *
 * @example
 * signal.fft([1, 0, 2, 0]); // Float64Array [3, 0, -1, 0]
 */
export function fft<X extends Signals>(
  z: X,
  options?: OrIndex<FftOptions<Transformed<X>>>,
): Transformed<X> {
  return wrapped<X>(transformNow('forward', z, options));
}

/**
 * `signal.fft` off the event loop.
 *
 * @example
 * await signal.fftAsync([1, 0, 2, 0]); // Float64Array [3, 0, -1, 0]
 */
export async function fftAsync<X extends Signals>(
  z: X,
  options?: FftOptions<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(transformSteps('forward', z, options), options));
}

/**
 * The inverse of `fft`.
 *
 * @example
 * signal.ifft([3, 2, -1, 4]); // Float64Array [1, 3, 2, -1]
 */
export function ifft<X extends Signals>(
  z: X,
  options?: OrIndex<FftOptions<Transformed<X>>>,
): Transformed<X> {
  return wrapped<X>(transformNow('inverse', z, options));
}

/**
 * `signal.ifft` off the event loop.
 *
 * @example
 * await signal.ifftAsync([3, 2, -1, 4]); // Float64Array [1, 3, 2, -1]
 */
export async function ifftAsync<X extends Signals>(
  z: X,
  options?: FftOptions<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(transformSteps('inverse', z, options), options));
}

/**
 * The transform of n real numbers: the ⌊n/2⌋ + 1 complex numbers for the frequencies from 0 up.
 *
 * @example
 * signal.rfft([1, 2, 3, 4]); // Float64Array [10, 0, -2, 2, -2, 0]
 */
export function rfft<X extends Signals>(
  x: X,
  options?: OrIndex<FftOptions<Transformed<X>>>,
): Transformed<X> {
  return wrapped<X>(transformNow('fromReal', x, options));
}

/**
 * `signal.rfft` off the event loop.
 *
 * @example
 * await signal.rfftAsync([1, 2, 3, 4]); // Float64Array [10, 0, -2, 2, -2, 0]
 */
export async function rfftAsync<X extends Signals>(
  x: X,
  options?: FftOptions<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(transformSteps('fromReal', x, options), options));
}

/**
 * The inverse of `rfft`. The result has an even length unless `length` says otherwise.
 *
 * @example
 * signal.irfft([10, 0, -2, 2, -2, 0]); // Float64Array [1, 2, 3, 4]
 */
export function irfft<X extends Signals>(
  z: X,
  options?: OrIndex<FftOptions<Transformed<X>>>,
): Transformed<X> {
  return wrapped<X>(transformNow('toReal', z, options));
}

/**
 * `signal.irfft` off the event loop.
 *
 * @example
 * await signal.irfftAsync([10, 0, -2, 2, -2, 0]); // Float64Array [1, 2, 3, 4]
 */
export async function irfftAsync<X extends Signals>(
  z: X,
  options?: FftOptions<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(transformSteps('toReal', z, options), options));
}

/**
 * The two-dimensional transform of a complex matrix, whose rows hold pairs of parts.
 *
 * @example
 * signal.fft2([[1, 0, 2, 0], [3, 0, 4, 0]]).data; // Float64Array [10, 0, -2, 0, -4, 0, 0, 0]
 */
export function fft2<X extends MatrixLike>(
  z: X,
  options?: Fft2Options<Transformed<X>>,
): Transformed<X> {
  return wrapped<X>(run(planeSteps('forward', z, options)));
}

/**
 * `signal.fft2` off the event loop.
 *
 * @example
 * (await signal.fft2Async([[1, 0, 2, 0], [3, 0, 4, 0]])).data; // Float64Array [10, 0, -2, 0, -4, 0, 0, 0]
 */
export async function fft2Async<X extends MatrixLike>(
  z: X,
  options?: Fft2Options<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(planeSteps('forward', z, options), options));
}

/**
 * The inverse of `fft2`.
 *
 * @example
 * signal.ifft2([[4, 8, 0, 0], [0, 0, 0, 0]]).data; // Float64Array [1, 2, 1, 2, 1, 2, 1, 2]
 */
export function ifft2<X extends MatrixLike>(
  z: X,
  options?: Fft2Options<Transformed<X>>,
): Transformed<X> {
  return wrapped<X>(run(planeSteps('inverse', z, options)));
}

/**
 * `signal.ifft2` off the event loop.
 *
 * @example
 * (await signal.ifft2Async([[4, 8, 0, 0], [0, 0, 0, 0]])).data; // Float64Array [1, 2, 1, 2, 1, 2, 1, 2]
 */
export async function ifft2Async<X extends MatrixLike>(
  z: X,
  options?: Fft2Options<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(planeSteps('inverse', z, options), options));
}

/**
 * The two-dimensional transform of a real matrix, with ⌊cols/2⌋ + 1 complex numbers in each row.
 *
 * @example
 * signal.rfft2([[1, 2], [3, 4]]).data; // Float64Array [10, 0, -2, 0, -4, 0, 0, 0]
 */
export function rfft2<X extends MatrixLike>(
  x: X,
  options?: Fft2Options<Transformed<X>>,
): Transformed<X> {
  return wrapped<X>(run(planeSteps('fromReal', x, options)));
}

/**
 * `signal.rfft2` off the event loop.
 *
 * @example
 * (await signal.rfft2Async([[1, 2], [3, 4]])).data; // Float64Array [10, 0, -2, 0, -4, 0, 0, 0]
 */
export async function rfft2Async<X extends MatrixLike>(
  x: X,
  options?: Fft2Options<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(planeSteps('fromReal', x, options), options));
}

/**
 * The inverse of `rfft2`.
 *
 * @example
 * signal.irfft2([[10, 0, -2, 0], [-4, 0, 0, 0]]).data; // Float64Array [1, 2, 3, 4]
 */
export function irfft2<X extends MatrixLike>(
  z: X,
  options?: InverseFft2Options<Transformed<X>>,
): Transformed<X> {
  return wrapped<X>(run(planeSteps('toReal', z, options)));
}

/**
 * `signal.irfft2` off the event loop.
 *
 * @example
 * (await signal.irfft2Async([[10, 0, -2, 0], [-4, 0, 0, 0]])).data; // Float64Array [1, 2, 3, 4]
 */
export async function irfft2Async<X extends MatrixLike>(
  z: X,
  options?: InverseFft2Options<Transformed<X>> & AsyncOptions,
): Promise<Transformed<X>> {
  return wrapped<X>(await runAsync(planeSteps('toReal', z, options), options));
}
