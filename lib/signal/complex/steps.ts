import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  floatType,
  isFloat32,
  uninitialized,
} from '../../runtime/arrays.js';
import { checkBoolean, checkNumber, checkOptions } from '../../runtime/check.js';
import type { Complex } from '../../runtime/complex.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, lend, run, type Steps } from '../../runtime/steps.js';
import { asFloat64, asFloats, isVector, output } from '../../runtime/vectors.js';
import { COMPLEX_OP, native } from '../native.js';
import { countPairs } from '../operands.js';

/** Real and imaginary parts in turns, or apart, as `Matrix.eigen` gives its values. */
export type ComplexVector = AnyVector | Complex<AnyVector>;

/** A complex vector, or one real or complex number. */
export type ComplexOperand = ComplexVector | number | Complex<number>;

/** A complex vector in polar form. The angles are from −π to π. */
export interface Polar<Data> {
  modulus: Data;
  angle: Data;
}

/** Single numbers take the type of the vector that they meet. */
export type ResultOf<Operands> = FloatResult<
  Operands extends Complex<infer Part> ? Part : Operands
>;

type Op = keyof typeof COMPLEX_OP;

/** Each operand's name, and how many values make one of its elements. */
const OPERANDS: Partial<Record<Op, Record<string, number>>> = {
  scale: { z: 2, factors: 1 },
  conj: { z: 2 },
  exp: { z: 2 },
  fromParts: { real: 1, imag: 1 },
  fromPolar: { modulus: 1, angle: 1 },
};

const hasParts = (value: unknown): value is Complex<unknown> =>
  typeof value === 'object' && value !== null && 'real' in value;

/** The parts in turns, whichever way they came. */
function interleaved(value: unknown, name: string, length?: number): FloatArray {
  if (!hasParts(value)) return asFloats(value, name, length);
  const real = asFloats(value.real, `${name}.real`);
  const imag = asFloats(value.imag, `${name}.imag`, real.length);
  return asFloats(run(mapSteps('fromParts', [real, imag], undefined)), name, length);
}

/** A vector as floats, and a single number as a list of its parts. */
function operandOf(value: unknown, name: string, parts: number): FloatArray | number[] {
  if (typeof value === 'number') return parts === 1 ? [value] : [value, 0];
  if (parts === 1) return asFloats(value, name);
  if (!hasParts(value) || isVector(value.real)) return interleaved(value, name);
  const { real, imag } = value;
  return [checkNumber(real, `${name}.real`), checkNumber(imag, `${name}.imag`)];
}

export function* mapSteps<Result>(op: Op, given: unknown[], out: unknown): Steps<Result> {
  const shapes = Object.entries(OPERANDS[op] ?? { z: 2, w: 2 });
  const operands = shapes.map(([name, parts], k) => operandOf(given[k], name, parts));
  const [n, m = 1] = shapes.map(([name, parts], k) =>
    parts === 1 ? operands[k].length : countPairs(operands[k].length, name),
  );
  if (n !== m && n !== 1 && m !== 1)
    fail(
      'ERR_DIMENSION',
      `${shapes[1][0]} must have 1 or ${n} elements, like ${shapes[0][0]}, but has ${m}`,
    );
  const isSingle =
    operands.some(isFloat32) && operands.every((x) => Array.isArray(x) || isFloat32(x));
  const [a, b] = operands.map((x, k) =>
    isSingle ? (isFloat32(x) ? x : new Float32Array(x)) : asFloat64(x, shapes[k][0]),
  );
  const result = output(out, floatType(a), 2 * (n === 1 ? m : n));
  yield* lend(out ? [] : [result], native.complexMap, COMPLEX_OP[op], result, a, b);
  return result as Result;
}

function asComplex(value: unknown, name: string, length?: number): FloatArray {
  const z = interleaved(value, name, length);
  countPairs(z.length, name);
  return z;
}

export function* partSteps<Z>(
  part: 'real' | 'imag' | 'abs' | 'arg',
  given: Z,
  out: unknown,
): Steps<ResultOf<Z>> {
  const z = asComplex(given, 'z');
  const result = output(out, floatType(z), z.length / 2);
  const [first, second] = part === 'real' || part === 'abs' ? [result] : [undefined, result];
  yield* lend(
    out ? [] : [result],
    native.complexSplit,
    z,
    part === 'abs' || part === 'arg',
    first,
    second,
  );
  return result as ResultOf<Z>;
}

function* bothSteps<Z>(given: Z, isPolar: boolean): Steps<ResultOf<Z>[]> {
  const z = asComplex(given, 'z');
  const both = [0, 1].map(() => uninitialized(floatType(z), z.length / 2));
  yield* lend(both, native.complexSplit, z, isPolar, both[0], both[1]);
  return both as ResultOf<Z>[];
}

export function* toPartsSteps<Z>(z: Z): Steps<Complex<ResultOf<Z>>> {
  const [real, imag] = yield* bothSteps(z, false);
  return { real, imag };
}

export function* toPolarSteps<Z>(z: Z): Steps<Polar<ResultOf<Z>>> {
  const [modulus, angle] = yield* bothSteps(z, true);
  return { modulus, angle };
}

export function* dotSteps(
  first: unknown,
  w: unknown,
  options?: { conjugate?: boolean } & AsyncOptions,
): Steps<Complex<number>> {
  const { conjugate = false } = checkOptions(options, ['conjugate', 'signal']);
  const z = asComplex(first, 'z');
  const [real, imag] = yield* call(
    native.complexDot,
    z,
    asComplex(w, 'w', z.length),
    checkBoolean(conjugate, 'conjugate'),
  );
  return { real, imag };
}
