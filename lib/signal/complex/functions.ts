import type { AnyVector, FloatResult } from '../../runtime/arrays.js';
import type { Complex } from '../../runtime/complex.js';
import {
  type AsyncOptions,
  type OutAndOptions,
  run,
  runAsync,
  runAsyncPlain,
  runAsyncWithOut,
} from '../../runtime/steps.js';
import {
  type ComplexOperand,
  type ComplexVector,
  dotSteps,
  mapSteps,
  type Polar,
  partSteps,
  type ResultOf,
  toPartsSteps,
  toPolarSteps,
} from './steps.js';

type Real = AnyVector | number;

/**
 * z + w for each element.
 *
 * @example
 * complex.add([1, 2, 3, 4], 10); // Float64Array [11, 2, 13, 4]
 */
export function add<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  out?: ResultOf<Z | W>,
): ResultOf<Z | W> {
  return run(mapSteps('add', [z, w], out));
}

/**
 * `complex.add` off the event loop.
 *
 * @example
 * await complex.addAsync([1, 2, 3, 4], 10); // Float64Array [11, 2, 13, 4]
 */
export function addAsync<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  ...rest: OutAndOptions<ResultOf<Z | W>>
): Promise<ResultOf<Z | W>> {
  return runAsyncWithOut(rest, (out) => mapSteps('add', [z, w], out));
}

/**
 * z − w for each element.
 *
 * @example
 * complex.sub([1, 2], { real: 3, imag: 1 }); // Float64Array [-2, 1]
 */
export function sub<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  out?: ResultOf<Z | W>,
): ResultOf<Z | W> {
  return run(mapSteps('sub', [z, w], out));
}

/**
 * `complex.sub` off the event loop.
 *
 * @example
 * await complex.subAsync([1, 2], { real: 3, imag: 1 }); // Float64Array [-2, 1]
 */
export function subAsync<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  ...rest: OutAndOptions<ResultOf<Z | W>>
): Promise<ResultOf<Z | W>> {
  return runAsyncWithOut(rest, (out) => mapSteps('sub', [z, w], out));
}

/**
 * z·w for each element.
 *
 * @example
 * complex.mul([1, 2], [3, 4]); // Float64Array [-5, 10]
 */
export function mul<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  out?: ResultOf<Z | W>,
): ResultOf<Z | W> {
  return run(mapSteps('mul', [z, w], out));
}

/**
 * `complex.mul` off the event loop.
 *
 * @example
 * await complex.mulAsync([1, 2], [3, 4]); // Float64Array [-5, 10]
 */
export function mulAsync<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  ...rest: OutAndOptions<ResultOf<Z | W>>
): Promise<ResultOf<Z | W>> {
  return runAsyncWithOut(rest, (out) => mapSteps('mul', [z, w], out));
}

/**
 * z/w for each element. It overflows only if the result does.
 *
 * @example
 * complex.div([-5, 10], [3, 4]); // Float64Array [1, 2]
 */
export function div<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  out?: ResultOf<Z | W>,
): ResultOf<Z | W> {
  return run(mapSteps('div', [z, w], out));
}

/**
 * `complex.div` off the event loop.
 *
 * @example
 * await complex.divAsync([-5, 10], [3, 4]); // Float64Array [1, 2]
 */
export function divAsync<Z extends ComplexOperand, W extends ComplexOperand>(
  z: Z,
  w: W,
  ...rest: OutAndOptions<ResultOf<Z | W>>
): Promise<ResultOf<Z | W>> {
  return runAsyncWithOut(rest, (out) => mapSteps('div', [z, w], out));
}

/**
 * Multiplies each element by a real factor, such as the value of a window.
 *
 * @example
 * complex.scale([1, 2, 3, 4], [10, -1]); // Float64Array [10, 20, -3, -4]
 */
export function scale<Z extends ComplexOperand, F extends Real>(
  z: Z,
  factors: F,
  out?: ResultOf<Z | F>,
): ResultOf<Z | F> {
  return run(mapSteps('scale', [z, factors], out));
}

/**
 * `complex.scale` off the event loop.
 *
 * @example
 * await complex.scaleAsync([1, 2, 3, 4], [10, -1]); // Float64Array [10, 20, -3, -4]
 */
export function scaleAsync<Z extends ComplexOperand, F extends Real>(
  z: Z,
  factors: F,
  ...rest: OutAndOptions<ResultOf<Z | F>>
): Promise<ResultOf<Z | F>> {
  return runAsyncWithOut(rest, (out) => mapSteps('scale', [z, factors], out));
}

/**
 * The conjugate of each element.
 *
 * @example
 * complex.conj([1, 2]); // Float64Array [1, -2]
 */
export function conj<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(mapSteps('conj', [z], out));
}

/**
 * `complex.conj` off the event loop.
 *
 * @example
 * await complex.conjAsync([1, 2]); // Float64Array [1, -2]
 */
export function conjAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => mapSteps('conj', [z], out));
}

/**
 * eᶻ for each element.
 *
 * @example
 * complex.exp([0, 0]); // Float64Array [1, 0]
 */
export function exp<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(mapSteps('exp', [z], out));
}

/**
 * `complex.exp` off the event loop.
 *
 * @example
 * await complex.expAsync([0, 0]); // Float64Array [1, 0]
 */
export function expAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => mapSteps('exp', [z], out));
}

/**
 * The modulus of each element. It overflows only if the result does.
 *
 * @example
 * complex.abs([3, 4, 0, -2]); // Float64Array [5, 2]
 */
export function abs<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(partSteps('abs', z, out));
}

/**
 * `complex.abs` off the event loop.
 *
 * @example
 * await complex.absAsync([3, 4, 0, -2]); // Float64Array [5, 2]
 */
export function absAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => partSteps('abs', z, out));
}

/**
 * The angle of each element, from −π to π.
 *
 * @example
 * complex.arg([1, 0, -1, 0]); // Float64Array [0, 3.141592653589793]
 */
export function arg<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(partSteps('arg', z, out));
}

/**
 * `complex.arg` off the event loop.
 *
 * @example
 * await complex.argAsync([1, 0, -1, 0]); // Float64Array [0, 3.141592653589793]
 */
export function argAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => partSteps('arg', z, out));
}

/**
 * The real parts.
 *
 * @example
 * complex.real([1, 2, 3, 4]); // Float64Array [1, 3]
 */
export function real<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(partSteps('real', z, out));
}

/**
 * `complex.real` off the event loop.
 *
 * @example
 * await complex.realAsync([1, 2, 3, 4]); // Float64Array [1, 3]
 */
export function realAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => partSteps('real', z, out));
}

/**
 * The imaginary parts.
 *
 * @example
 * complex.imag([1, 2, 3, 4]); // Float64Array [2, 4]
 */
export function imag<Z extends ComplexVector>(z: Z, out?: ResultOf<Z>): ResultOf<Z> {
  return run(partSteps('imag', z, out));
}

/**
 * `complex.imag` off the event loop.
 *
 * @example
 * await complex.imagAsync([1, 2, 3, 4]); // Float64Array [2, 4]
 */
export function imagAsync<Z extends ComplexVector>(
  z: Z,
  ...rest: OutAndOptions<ResultOf<Z>>
): Promise<ResultOf<Z>> {
  return runAsyncWithOut(rest, (out) => partSteps('imag', z, out));
}

/**
 * Interleaves real and imaginary parts. Pass 0 for the second to make a real vector complex.
 *
 * @example
 * complex.fromParts([1, 3], 0); // Float64Array [1, 0, 3, 0]
 */
export function fromParts<A extends Real, B extends Real>(
  real: A,
  imag: B,
  out?: FloatResult<A | B>,
): FloatResult<A | B> {
  return run(mapSteps('fromParts', [real, imag], out));
}

/**
 * `complex.fromParts` off the event loop.
 *
 * @example
 * await complex.fromPartsAsync([1, 3], 0); // Float64Array [1, 0, 3, 0]
 */
export function fromPartsAsync<A extends Real, B extends Real>(
  real: A,
  imag: B,
  ...rest: OutAndOptions<FloatResult<A | B>>
): Promise<FloatResult<A | B>> {
  return runAsyncWithOut(rest, (out) => mapSteps('fromParts', [real, imag], out));
}

/**
 * The complex numbers with these moduli and angles.
 *
 * @example
 * complex.fromPolar([2, 3], 0); // Float64Array [2, 0, 3, 0]
 */
export function fromPolar<A extends Real, B extends Real>(
  modulus: A,
  angle: B,
  out?: FloatResult<A | B>,
): FloatResult<A | B> {
  return run(mapSteps('fromPolar', [modulus, angle], out));
}

/**
 * `complex.fromPolar` off the event loop.
 *
 * @example
 * await complex.fromPolarAsync([2, 3], 0); // Float64Array [2, 0, 3, 0]
 */
export function fromPolarAsync<A extends Real, B extends Real>(
  modulus: A,
  angle: B,
  ...rest: OutAndOptions<FloatResult<A | B>>
): Promise<FloatResult<A | B>> {
  return runAsyncWithOut(rest, (out) => mapSteps('fromPolar', [modulus, angle], out));
}

/**
 * The real and the imaginary parts, as two vectors.
 *
 * @example
 * complex.toParts([1, 2, 3, 4]).imag; // Float64Array [2, 4]
 */
export function toParts<Z extends ComplexVector>(z: Z): Complex<ResultOf<Z>> {
  return run(toPartsSteps(z));
}

/**
 * `complex.toParts` off the event loop.
 *
 * @example
 * (await complex.toPartsAsync([1, 2, 3, 4])).imag; // Float64Array [2, 4]
 */
export function toPartsAsync<Z extends ComplexVector>(
  z: Z,
  options?: AsyncOptions,
): Promise<Complex<ResultOf<Z>>> {
  return runAsyncPlain(toPartsSteps(z), options);
}

/**
 * The moduli and the angles, as two vectors.
 *
 * @example
 * complex.toPolar([3, 4]).modulus; // Float64Array [5]
 * complex.abs(Matrix.from([[0, -2], [2, 0]]).eigen().values); // Float64Array [2, 2]
 */
export function toPolar<Z extends ComplexVector>(z: Z): Polar<ResultOf<Z>> {
  return run(toPolarSteps(z));
}

/**
 * `complex.toPolar` off the event loop.
 *
 * @example
 * (await complex.toPolarAsync([3, 4])).modulus; // Float64Array [5]
 */
export function toPolarAsync<Z extends ComplexVector>(
  z: Z,
  options?: AsyncOptions,
): Promise<Polar<ResultOf<Z>>> {
  return runAsyncPlain(toPolarSteps(z), options);
}

/**
 * The sum of z·w. With `conjugate`, z is conjugated first, as in NumPy's `vdot`.
 *
 * @example
 * complex.dot([1, 2], [3, 4], { conjugate: true }); // { real: 11, imag: -2 }
 */
export function dot(
  z: ComplexVector,
  w: ComplexVector,
  options?: { conjugate?: boolean },
): Complex<number> {
  return run(dotSteps(z, w, options));
}

/**
 * `complex.dot` off the event loop.
 *
 * @example
 * await complex.dotAsync([1, 2], [3, 4], { conjugate: true }); // { real: 11, imag: -2 }
 */
export function dotAsync(
  z: ComplexVector,
  w: ComplexVector,
  options?: { conjugate?: boolean } & AsyncOptions,
): Promise<Complex<number>> {
  return runAsync(dotSteps(z, w, options), options);
}
