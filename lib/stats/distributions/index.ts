import { strict } from '../../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Distributions of one variable.
 *
 * @example
 * distributions.normal({ mean: 100, std: 15 }).cdf(100); // 0.5
 */
export const distributions: typeof functions = strict({ ...functions });

export type { Distribution } from './distribution.js';
