// The text layouts of ConicBundle and RazorBack, and Octave's m-files.
import type { AnyMatrix } from '../../matrix/kinds.js';
import { Matrix } from '../../matrix/matrix.js';
import { asDense64, isMatrixLike, type MatrixLike } from '../../matrix/operands.js';
import { asSymmetric, type SymmetricLike, SymmetricMatrix } from '../../matrix/symmetric.js';
import type { AnyVector } from '../../runtime/arrays.js';
import { checkOptions } from '../../runtime/check.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { tripletSteps } from '../../sparse/assemble.js';
import type { SparseLike } from '../../sparse/plain.js';
import { SparseMatrix, toSparse } from '../../sparse/sparse.js';
import { MultivariateNormal } from '../../stats/normal.js';
import { Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import type { Piece, PrecisionOptions } from '../transport/sinks.js';
import { entryLines, entrySteps, sizeSteps } from './coordinate-lines.js';
import { scanSteps } from './number-lists.js';

/** Options of `io.writeOctave`. */
export interface OctaveFormat extends PrecisionOptions {
  /** The variable that the file sets; `A` by default. */
  name?: string;
}

const KEYWORDS =
  /^(break|case|catch|classdef|continue|do|else|elseif|end(if|for|while|switch|function|_try_catch|_unwind_protect)?|for|function|global|if|otherwise|parfor|persistent|return|switch|try|until|unwind_protect(_cleanup)?|while)$/;

const precisionOf = (options?: PrecisionOptions & AsyncOptions) =>
  checkOptions(options, ['precision', 'signal']).precision;

export function* parseSymmetric(
  reader: Reader,
  options?: TextOptions & AsyncOptions,
): Steps<SymmetricMatrix> {
  yield* reader.startText(checkOptions(options, TEXT_KEYS));
  const [rows, cols] = yield* sizeSteps(reader, 2);
  if (rows !== cols)
    reader.refuse('ERR_PARSE', `a symmetric matrix must be square, but is ${rows}×${cols}`);
  const [data] = yield* scanSteps(reader, rows * cols);
  reader.finish('the matrix');
  return SymmetricMatrix.from(new Matrix(rows, cols, data as Float64Array));
}

export function symmetricPieces(matrix: SymmetricLike, options?: PrecisionOptions): Piece[] {
  const { rows, data } = asSymmetric(matrix, 'matrix').toDense();
  return [`${rows} ${rows}\n`, { numbers: data, perLine: rows, precision: precisionOf(options) }];
}

export function* parseSparse(
  reader: Reader,
  options?: TextOptions & AsyncOptions,
): Steps<SparseMatrix> {
  yield* reader.startText(checkOptions(options, TEXT_KEYS));
  const [rows, cols, count] = yield* sizeSteps(reader, 3);
  const { i, j, parts } = yield* entrySteps(reader, rows, cols, count, 0, 1);
  reader.finish('the entries that the header promises');
  return toSparse(yield* tripletSteps(rows, cols, i, j, parts[0]));
}

export function sparsePieces(matrix: SparseLike, options?: PrecisionOptions): Piece[] {
  const sparse = SparseMatrix.from(matrix);
  const { i, j, values } = sparse.toTriplets();
  return [
    `${sparse.rows} ${sparse.cols} ${values.length}\n`,
    { ...entryLines(i, j, [values], 0), precision: precisionOf(options) },
  ];
}

function expectWord(reader: Reader, word: string): void {
  reader.skipFiller();
  const found = reader.bytes.toString('latin1', reader.offset, reader.offset + word.length);
  if (found.toUpperCase() !== word)
    reader.refuse(reader.done ? 'ERR_TRUNCATED' : 'ERR_PARSE', `${word} was expected`);
  reader.offset += word.length;
}

/** The numbers up to the next word, which is read too. */
function* numbersBefore(reader: Reader, word: string): Steps<Float64Array> {
  const ends = [word, word.toLowerCase()]
    .map((form) => reader.bytes.indexOf(form, reader.offset))
    .filter((end) => end >= 0);
  if (ends.length === 0) reader.refuse('ERR_TRUNCATED', `${word} is missing`, reader.bytes.length);
  const section = new Reader(reader.bytes.subarray(0, Math.min(...ends)));
  section.offset = reader.offset;
  const [numbers] = yield* scanSteps(section, undefined);
  reader.offset = section.bytes.length + word.length;
  return numbers as Float64Array;
}

export function* parseNormal(
  reader: Reader,
  options?: TextOptions & AsyncOptions,
): Steps<MultivariateNormal> {
  yield* reader.startText(checkOptions(options, TEXT_KEYS));
  expectWord(reader, 'MVN');
  expectWord(reader, 'AVERAGE');
  const mean = yield* numbersBefore(reader, 'COVARIANCE');
  const lower = yield* numbersBefore(reader, 'ENDMVN');
  const d = mean.length;
  if (lower.length !== (d * (d + 1)) / 2) {
    reader.refuse(
      'ERR_PARSE',
      `a mean of ${d} numbers needs a lower triangle of ${(d * (d + 1)) / 2}, but there are ${lower.length}`,
    );
  }
  reader.finish('ENDMVN');
  const covariance = new SymmetricMatrix(d);
  for (let i = 0, k = 0; i < d; i++) for (let j = 0; j <= i; j++) covariance.set(i, j, lower[k++]);
  return new MultivariateNormal(mean, covariance);
}

export function normalPieces(
  distribution: MultivariateNormal,
  options?: PrecisionOptions,
): Piece[] {
  if (!(distribution instanceof MultivariateNormal))
    failType('distribution', 'a MultivariateNormal', distribution);
  const { mean, covariance } = distribution;
  const line = (numbers: Float64Array) => ({
    numbers,
    perLine: numbers.length,
    precision: precisionOf(options),
  });
  const rows = Array.from(mean, (_, i) => line(covariance.row(i).subarray(0, i + 1)));
  return ['MVN\nAVERAGE\n', line(mean), 'COVARIANCE\n', ...rows, 'ENDMVN\n'];
}

export function octavePieces(
  value: AnyMatrix | MatrixLike | AnyVector,
  options?: OctaveFormat & AsyncOptions,
): Piece[] {
  const { name = 'A', precision } = checkOptions(options, ['name', 'precision', 'signal']);
  if (
    typeof name !== 'string' ||
    !/^[A-Za-z]\w{0,62}$/.test(name) ||
    KEYWORDS.test(name) ||
    /^(sparse|zeros)$/.test(name)
  ) {
    fail('ERR_INVALID_VALUE', `name must be a variable's name, but is ${describe(name)}`);
  }
  if (value instanceof SparseMatrix) {
    const { i, j, values } = value.toTriplets();
    const [size, columns] = [
      `${value.rows}, ${value.cols}`,
      [1, 2, 3].map((k) => `${name}(:, ${k}), `).join(''),
    ];
    if (values.length === 0) return [`${name} = sparse(${size});\n`];
    return [
      `${name} = [\n`,
      { ...entryLines(i, j, [values], 1), precision },
      `];\n${name} = sparse(${columns}${size});\n`,
    ];
  }
  const column = isMatrixLike(value) ? undefined : asFloat64(value, 'x');
  const { rows, cols, data } = column
    ? new Matrix(column.length, 1, column)
    : asDense64(value, 'x');
  if (data.length === 0) return [`${name} = zeros(${rows}, ${cols});\n`];
  return [`${name} = [\n`, { numbers: data, perLine: cols, precision }, '];\n'];
}
