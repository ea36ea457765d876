import * as format from './formats/mps.js';
import { mpsPieces } from './formats/mps-writer.js';
import { writersOf } from './transport/sinks.js';
import { readersOf } from './transport/sources.js';

const readers = readersOf(format.parseMPS);
const writers = writersOf(mpsPieces);

/**
 * Parses a linear, integer or quadratic program in the MPS or QPS format, fixed or free. An integer
 * column without bounds runs from 0 to infinity.
 *
 * @example
 * const text = 'ROWS\n N cost\n G need\nCOLUMNS\n x cost 3 need 2\nRHS\n need 8\nENDATA';
 * solveQP(io.parseMPS(text).problem).objective; // 12
 */
export const parseMPS = readers.parse;

/**
 * `io.parseMPS` for a file, which may be gzipped.
 *
 * @example
 * io.writeMPS('plan.mps.gz', { problem: { c: [3, 5] }, columnNames: ['oats', 'rye'] });
 * io.readMPS('plan.mps.gz').columnNames; // ['oats', 'rye']
 */
export const readMPS = readers.read;

/**
 * `io.readMPS` with pauses for the event loop, also from a stream.
 *
 * @example
 * (await io.readMPSAsync(Buffer.from(io.formatMPS({ c: [7] })))).problem.c; // Float64Array [7]
 */
export const readMPSAsync = readers.readAsync;

/**
 * A problem of `solveQP` without cones, alone or with its names, in the MPS or QPS format.
 *
 * @example
 * io.formatMPS({ Q: [[2]], maximize: false }).includes('QUADOBJ'); // true
 */
export const formatMPS = writers.format;

/**
 * `io.formatMPS` into a file.
 *
 * @example
 * io.writeMPS('plan.mps', { c: [1], upper: 4, maximize: true }, { format: 'fixed' });
 */
export const writeMPS = writers.write;

/**
 * `io.writeMPS` off the event loop.
 *
 * @example
 * await io.writeMPSAsync('plan.mps', { c: [1], lower: 0 });
 */
export const writeMPSAsync = writers.writeAsync;
