import { binary, comparison, logical, predicate, unary } from './families.js';
import { asMask, type Mask } from './masks.js';

/**
 * The absolute value of each element.
 *
 * @example
 * vec.abs([-1, 2]); // Float64Array [1, 2]
 */
export const abs = unary('abs');

/**
 * Negates each element.
 *
 * @example
 * vec.neg([-1, 2]); // Float64Array [1, -2]
 */
export const neg = unary('neg');

/**
 * The square root of each element, correctly rounded.
 *
 * @example
 * vec.sqrt([4, 9]); // Float64Array [2, 3]
 */
export const sqrt = unary('sqrt');

/**
 * Rounds each element down.
 *
 * @example
 * vec.floor([1.5, -1.5]); // Float64Array [1, -2]
 */
export const floor = unary('floor');

/**
 * Rounds each element up.
 *
 * @example
 * vec.ceil([1.5, -1.5]); // Float64Array [2, -1]
 */
export const ceil = unary('ceil');

/**
 * Rounds each element towards zero.
 *
 * @example
 * vec.trunc([1.5, -1.5]); // Float64Array [1, -1]
 */
export const trunc = unary('trunc');

/**
 * Rounds each element to the nearest integer. Unlike `Math.round`, ties go to the even one.
 *
 * @example
 * vec.round([0.5, 1.5, 2.6]); // Float64Array [0, 2, 3]
 */
export const round = unary('round');

/**
 * −1 or 1 for each element. As in `Math.sign`, zeros and NaN stay as they are.
 *
 * @example
 * vec.sign([-3, 0, 2]); // Float64Array [-1, 0, 1]
 */
export const sign = unary('sign');

/**
 * eˣ for each element, within 2 ULP.
 *
 * @example
 * vec.exp([0, 1]); // Float64Array [1, 2.718…]
 */
export const exp = unary('exp');

/**
 * eˣ − 1 for each element, within 2 ULP even near 0.
 *
 * @example
 * vec.expm1([1e-20]); // Float64Array [1e-20]
 */
export const expm1 = unary('expm1');

/**
 * The natural logarithm of each element, within 2 ULP.
 *
 * @example
 * vec.log([1, Math.E]); // Float64Array [0, 1]
 */
export const log = unary('log');

/**
 * log(1 + x) for each element, within 2 ULP even near 0.
 *
 * @example
 * vec.log1p([1e-20]); // Float64Array [1e-20]
 */
export const log1p = unary('log1p');

/**
 * The logarithm to base 2 of each element, within 2 ULP, and exact for powers of 2.
 *
 * @example
 * vec.log2([1, 8]); // Float64Array [0, 3]
 */
export const log2 = unary('log2');

/**
 * The logarithm to base 10 of each element, within 2 ULP, and exact for powers of 10.
 *
 * @example
 * vec.log10([1, 1000]); // Float64Array [0, 3]
 */
export const log10 = unary('log10');

/**
 * The sine of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.sin([0, Math.PI / 2]); // Float64Array [0, 1]
 */
export const sin = unary('sin');

/**
 * The cosine of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.cos([0, Math.PI]); // Float64Array [1, -1]
 */
export const cos = unary('cos');

/**
 * The tangent of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.tan([0, 1]); // Float64Array [0, 1.557…]
 */
export const tan = unary('tan');

/**
 * The inverse sine of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.asin([0, 1]); // Float64Array [0, 1.570…]
 */
export const asin = unary('asin');

/**
 * The inverse cosine of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.acos([1, -1]); // Float64Array [0, 3.141…]
 */
export const acos = unary('acos');

/**
 * The inverse tangent of each element, in radians, within 2 ULP.
 *
 * @example
 * vec.atan([0, 1]); // Float64Array [0, 0.785…]
 */
export const atan = unary('atan');

/**
 * The hyperbolic sine of each element, within 2 ULP.
 *
 * @example
 * vec.sinh([0, 1]); // Float64Array [0, 1.175…]
 */
export const sinh = unary('sinh');

/**
 * The hyperbolic cosine of each element, within 2 ULP.
 *
 * @example
 * vec.cosh([0, 1]); // Float64Array [1, 1.543…]
 */
export const cosh = unary('cosh');

/**
 * The hyperbolic tangent of each element, within 2 ULP.
 *
 * @example
 * vec.tanh([0, Infinity]); // Float64Array [0, 1]
 */
export const tanh = unary('tanh');

/**
 * The error function of each element, within 2 ULP.
 *
 * @example
 * vec.erf([0, 1]); // Float64Array [0, 0.8427…]
 */
export const erf = unary('erf');

/**
 * 1 − erf(x) for each element, within 2 ULP even far into the tail.
 *
 * @example
 * vec.erfc([0, 1]); // Float64Array [1, 0.1572…]
 */
export const erfc = unary('erfc');

/**
 * log|Γ(x)| for each element, within 2 ULP even next to its zeros. Zero and the negative integers
 * give Infinity.
 *
 * @example
 * vec.lgamma([1, 5, -0.5]); // Float64Array [0, 3.178…, 1.2655…]
 */
export const lgamma = unary('lgamma');

/**
 * x + y for each element.
 *
 * @example
 * vec.add([1, 2], 10); // Float64Array [11, 12]
 */
export const add = binary('add');

/**
 * x − y for each element.
 *
 * @example
 * vec.sub(10, [1, 2]); // Float64Array [9, 8]
 */
export const sub = binary('sub');

/**
 * x · y for each element.
 *
 * @example
 * vec.mul([1, 2], [3, 4]); // Float64Array [3, 8]
 */
export const mul = binary('mul');

/**
 * x / y for each element.
 *
 * @example
 * vec.div(1, [2, 0]); // Float64Array [0.5, Infinity]
 */
export const div = binary('div');

/**
 * xʸ for each element, within 2 ULP. As in IEEE 754, and unlike `**`, 1 to any power is 1.
 *
 * @example
 * vec.pow([2, 3], 2); // Float64Array [4, 9]
 */
export const pow = binary('pow');

/**
 * The angle of each point (x, y), within 2 ULP. The y coordinates come first.
 *
 * @example
 * vec.atan2([0, 1], [1, 0]); // Float64Array [0, 1.570…]
 */
export const atan2 = binary('atan2', ['y', 'x']);

/**
 * √(x² + y²) for each pair, within 2 ULP and without overflow or underflow on the way.
 *
 * @example
 * vec.hypot([3, 5], [4, 12]); // Float64Array [5, 13]
 */
export const hypot = binary('hypot');

/**
 * x modulo y, with the sign of y, as NumPy's `mod` gives it.
 *
 * @example
 * vec.mod([7, -1], 3); // Float64Array [1, 2]
 */
export const mod = binary('mod');

/**
 * The remainder of x / y, with the sign of x, as JavaScript's `%` gives it.
 *
 * @example
 * vec.rem([7, -1], 3); // Float64Array [1, -1]
 */
export const rem = binary('rem');

/**
 * The lesser of each pair, as `Math.min` gives it.
 *
 * @example
 * vec.minimum([1, 5, NaN], 3); // Float64Array [1, 3, NaN]
 */
export const minimum = binary('minimum');

/**
 * The greater of each pair, as `Math.max` gives it.
 *
 * @example
 * vec.maximum([1, 5, NaN], 3); // Float64Array [3, 5, NaN]
 */
export const maximum = binary('maximum');

/**
 * A mask that is 1 where x < y, and 0 elsewhere.
 *
 * @example
 * vec.less([1, 2, 3], 2); // Uint8Array [1, 0, 0]
 */
export const less = comparison('less');

/**
 * A mask that is 1 where x ≤ y, and 0 elsewhere.
 *
 * @example
 * vec.lessEqual([1, 2, 3], 2); // Uint8Array [1, 1, 0]
 */
export const lessEqual = comparison('lessEqual');

/**
 * A mask that is 1 where x > y, and 0 elsewhere.
 *
 * @example
 * vec.greater([1, 2, 3], 2); // Uint8Array [0, 0, 1]
 */
export const greater = comparison('greater');

/**
 * A mask that is 1 where x ≥ y, and 0 elsewhere.
 *
 * @example
 * vec.greaterEqual([1, 2, 3], 2); // Uint8Array [0, 1, 1]
 */
export const greaterEqual = comparison('greaterEqual');

/**
 * A mask that is 1 where x = y, and 0 elsewhere.
 *
 * @example
 * vec.equal([1, 2, 3], 2); // Uint8Array [0, 1, 0]
 */
export const equal = comparison('equal');

/**
 * A mask that is 1 where x ≠ y, and 0 elsewhere.
 *
 * @example
 * vec.notEqual([1, 2, 3], 2); // Uint8Array [1, 0, 1]
 */
export const notEqual = comparison('notEqual');

/**
 * A mask that is 1 where x is NaN, and 0 elsewhere.
 *
 * @example
 * vec.isNaN([1, NaN]); // Uint8Array [0, 1]
 */
// biome-ignore lint/suspicious/noShadowRestrictedNames: it is used as vec.isNaN
export const isNaN = predicate('isNaN');

/**
 * A mask that is 1 where x is neither infinite nor NaN, and 0 elsewhere.
 *
 * @example
 * vec.isFinite([1, Infinity]); // Uint8Array [1, 0]
 */
// biome-ignore lint/suspicious/noShadowRestrictedNames: it is used as vec.isFinite
export const isFinite = predicate('isFinite');

/**
 * A mask that is 1 where both masks are set.
 *
 * @example
 * vec.logicalAnd([1, 1], [0, 1]); // Uint8Array [0, 1]
 */
export const logicalAnd = logical('logicalAnd');

/**
 * A mask that is 1 where either mask is set.
 *
 * @example
 * vec.logicalOr([0, 0], [0, 1]); // Uint8Array [0, 1]
 */
export const logicalOr = logical('logicalOr');

/**
 * A mask that is 1 where the given one is 0.
 *
 * @example
 * vec.logicalNot([true, false]); // Uint8Array [0, 1]
 */
export const logicalNot = predicate<Mask>('logicalNot', asMask);
