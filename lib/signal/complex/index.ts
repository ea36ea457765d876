import { strict } from '../../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Functions on complex vectors, in which real and imaginary parts take turns. An operand of one
 * element goes with every element of the other, and `out` may be a complex operand.
 *
 * @example
 * complex.mul([1, 2, 3, 4], [0, 1]); // Float64Array [-2, 1, -4, 3]
 */
export const complex: typeof functions = strict({ ...functions });
