import * as format from './formats/lp.js';
import { lpPieces } from './formats/lp-writer.js';
import { writersOf } from './transport/sinks.js';
import { readersOf } from './transport/sources.js';

const readers = readersOf(format.parseLP);
const writers = writersOf(lpPieces);

/**
 * Parses a linear, integer or quadratic program in the CPLEX LP format. Its variables are at least 0
 * unless the section Bounds says otherwise.
 *
 * @example
 * const { problem, columnNames } = io.parseLP(
 *   'Maximize 3 chairs + 5 tables Subject To wood: 2 chairs + 3 tables <= 8 General chairs tables End',
 * );
 * columnNames; // ['chairs', 'tables']
 * solveQP(problem).x; // Float64Array [1, 2]
 */
export const parseLP = readers.parse;

/**
 * `io.parseLP` for a file, which may be gzipped.
 *
 * @example
 * io.writeLP('plan.lp', { problem: { c: [3, 5] }, columnNames: ['oats', 'rye'] });
 * io.readLP('plan.lp').columnNames; // ['oats', 'rye']
 */
export const readLP = readers.read;

/**
 * `io.readLP` with pauses for the event loop, also from a stream.
 *
 * @example
 * (await io.readLPAsync(Buffer.from('Minimize 7 x End'))).problem.c; // Float64Array [7]
 */
export const readLPAsync = readers.readAsync;

/**
 * A problem of `solveQP` without cones, alone or with its names, in the CPLEX LP format.
 *
 * @example
 * io.formatLP({ c: [2], lower: 0, upper: 1, integer: true }).includes('Binary'); // true
 */
export const formatLP = writers.format;

/**
 * `io.formatLP` into a file.
 *
 * @example
 * io.writeLP('plan.lp', { c: [1], upper: 4, maximize: true });
 */
export const writeLP = writers.write;

/**
 * `io.writeLP` off the event loop.
 *
 * @example
 * await io.writeLPAsync('plan.lp', { c: [1], lower: 0 });
 */
export const writeLPAsync = writers.writeAsync;
