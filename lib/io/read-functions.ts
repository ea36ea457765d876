import type { TypedArray } from '../runtime/arrays.js';
import type { Only } from '../runtime/only.js';
import { type AsyncOptions, run, runAsync } from '../runtime/steps.js';
import * as layouts from './formats/legacy-text.js';
import * as market from './formats/matrix-market.js';
import * as npyFormat from './formats/npy.js';
import * as npzFormat from './formats/npz.js';
import type { MatrixFor, MatrixOptions, VectorOptions } from './formats/number-lists.js';
import * as numbers from './formats/number-lists.js';
import type { ArrayFor, NumberType } from './formats/number-types.js';
import { parseBinary as binaryParser, type RecallOptions, type StoredType } from './formats/raw.js';
import * as sdpaFormat from './formats/sdpa.js';
import { type BatchOptions, tableBatches } from './table/batches.js';
import { parseColumns as columnsParser } from './table/columns.js';
import type { Columns, Table } from './table/options.js';
import { columnsOfRecords } from './table/records.js';
import * as tables from './table/table.js';
import type { Reader } from './transport/cursor.js';
import type { ReadOptions } from './transport/limits.js';
import {
  type AsyncSource,
  type Bytes,
  openSteps,
  readersOf,
  type Source,
} from './transport/sources.js';

type Later<Result, IsAsync> = IsAsync extends true ? Promise<Result> : Result;
type Extra<IsAsync> = IsAsync extends true ? AsyncOptions : unknown;

type VectorReader<From, IsAsync = false> = <Type extends NumberType = 'float64'>(
  source: From,
  options?: VectorOptions<Type> & Extra<IsAsync>,
) => Later<ArrayFor<Type> & TypedArray, IsAsync>;
type MatrixReader<From, IsAsync = false> = <Type extends NumberType = 'float64'>(
  source: From,
  options?: MatrixOptions<Type> & Extra<IsAsync>,
) => Later<MatrixFor<Type>, IsAsync>;

interface BinaryReader<From, IsAsync = false> {
  <Type extends StoredType = 'float64'>(
    source: From,
    options: RecallOptions<Type> & ({ rows: number } | { cols: number }) & Extra<IsAsync>,
  ): Later<MatrixFor<Type>, IsAsync>;
  <Type extends StoredType = 'float64'>(
    source: From,
    options?: RecallOptions<Type> & Extra<IsAsync>,
  ): Later<ArrayFor<Type>, IsAsync>;
}

const columns = readersOf(columnsParser);
const table = readersOf(tables.parseTable);
const vector = readersOf(numbers.parseVector);
const matrix = readersOf(numbers.parseMatrix);
const matrixMarket = readersOf(market.parseMatrixMarket);
const symmetric = readersOf(layouts.parseSymmetric);
const sparse = readersOf(layouts.parseSparse);
const normal = readersOf(layouts.parseNormal);
const sdpa = readersOf(sdpaFormat.parseSDPA);
const npy = readersOf(npyFormat.parseNpy, npyFormat.parseNpy);
const npz = readersOf(npzFormat.parseNpz);
const binary = readersOf(binaryParser, binaryParser);

/**
 * Loads a file or bytes, so that the `read…` functions and `recall` take objects from it in turn.
 *
 * @example
 * const reader = io.open(Buffer.from('1 2 3'));
 * io.readVector(reader, { length: 2 }); // Float64Array [1, 2]
 * io.readVector(reader); // Float64Array [3]
 */
export function open(
  source: Exclude<Source, Reader>,
  options?: Pick<ReadOptions, 'maxBytes'>,
): Reader {
  return run(openSteps(source, typeof options === 'number' ? undefined : options, false));
}

/**
 * `io.open` off the event loop. It also takes a stream, which it reads to its end.
 *
 * @example
 * (await io.openAsync(new Blob(['1 2']).stream())).remaining; // 3
 */
export function openAsync(
  source: Exclude<AsyncSource, Reader>,
  options?: ReadOptions & AsyncOptions,
): Promise<Reader> {
  return runAsync(openSteps(source, options, true), options);
}

/**
 * Parses CSV, TSV or columns between blanks into columns by name. A column is a Float64Array if all
 * its cells are numbers or missing, and otherwise an array of strings.
 *
 * @example
 * const { columns, names, rows } = io.parseColumns('city,rain\nOslo,1.5\nBern,');
 * columns.city; // ['Oslo', 'Bern']
 * columns.rain; // Float64Array [1.5, NaN]
 * [names, rows]; // [['city', 'rain'], 2]
 * io.parseColumns('lead\n0.5\n0.7\n<0.01').columns.lead; // ['0.5', '0.7', '<0.01']
 */
export const parseColumns = columns.parse;

/**
 * `io.parseColumns` for a file.
 *
 * @example
 * io.writeColumns('towns.csv', { zip: ['02134', '10001'], people: [17, 21] });
 * io.readColumns('towns.csv').columns.zip; // ['02134', '10001']
 */
export const readColumns = columns.read;

/**
 * `io.readColumns` off the event loop, also from a stream.
 *
 * @example
 * (await io.readColumnsAsync(new Blob(['a,b\n1,x']).stream())).columns.b; // ['x']
 */
export const readColumnsAsync = columns.readAsync;

/**
 * Columns by name from rows of JSON. `null` and an absent key are missing: NaN among numbers, and
 * the empty string among text. A column with anything but numbers is text.
 *
 * @example
 * const { columns } = io.columnsOf([{ city: 'Oslo', rain: 1.5 }, { city: 'Bern', rain: null }]);
 * columns.city; // ['Oslo', 'Bern']
 * columns.rain; // Float64Array [1.5, NaN]
 */
export function columnsOf(records: readonly object[]): Columns {
  return columnsOfRecords(records);
}

/**
 * Parses the numeric columns of a table into a matrix. `io.parseColumns` gives every column by name.
 *
 * @example
 * io.parseTable('city;size\nBonn;1,5').matrix.toArray(); // [[1.5]]
 * const { text, dates } = io.parseTable('id,day\n007,2.1.1970', { text: ['id'], dates: ['day'], dateOrder: 'dmy' });
 * [text.id[0], dates.day[0]]; // ['007', 86400000]
 */
export const parseTable = table.parse;

/**
 * `io.parseTable` for a file.
 *
 * @example
 * io.writeTable('table.csv', [[1, 2]], { names: ['a', 'b'] });
 * io.readTable('table.csv', { columns: ['b'] }).matrix.toArray(); // [[2]]
 * let code;
 * try {
 *   io.readTable(Buffer.from('a;b\n1,234;5'));
 * } catch (error) {
 *   if (error instanceof CorvecError) code = error.code;
 * }
 * code; // 'ERR_AMBIGUOUS'
 */
export const readTable = table.read;

/**
 * `io.readTable` off the event loop, also from a stream.
 *
 * @example
 * (await io.readTableAsync(new Blob(['a,b\n1,2']).stream())).names; // ['a', 'b']
 */
export const readTableAsync = table.readAsync;

/**
 * `io.readTable` for a file or a stream of any size, in memory that follows the batch. The first
 * few thousand lines settle the layout and the columns; a later row that contradicts them throws.
 *
 * @example
 * const sizes = [];
 * for await (const { matrix } of io.readTableBatches(Buffer.from('x\n1\n2\n3'), { rows: 2 }))
 *   sizes.push(matrix.rows);
 * sizes; // [2, 1]
 */
export function readTableBatches(
  source: Exclude<AsyncSource, Reader>,
  options?: BatchOptions,
): AsyncGenerator<Table, void, undefined> {
  return tableBatches(source, options);
}

/**
 * Parses numbers between whitespace. One stray character may follow each.
 *
 * @example
 * io.parseVector('ff, -10', { type: 'int16', radix: 16 }); // Int16Array [255, -16]
 * io.parseVector('{1, 2} {3, 4}', { type: 'complex128' }); // Float64Array [1, 2, 3, 4]
 */
export const parseVector = vector.parse as VectorReader<string | Bytes>;

/**
 * `io.parseVector` for a file.
 *
 * @example
 * io.readVector(Buffer.from('1 1e999')); // Float64Array [1, Infinity]
 * io.writeVector('zeros.txt.gz', new Float64Array(1000));
 * io.readVector('zeros.txt.gz', { maxBytes: 2000 }).length; // 1000
 */
export const readVector = vector.read as VectorReader<Source>;

/**
 * `io.readVector` off the event loop, also from a stream.
 *
 * @example
 * await io.readVectorAsync(Buffer.from('1 2')); // Float64Array [1, 2]
 */
export const readVectorAsync = vector.readAsync as VectorReader<AsyncSource, true>;

/**
 * Parses a matrix by the rules of `io.parseVector`.
 *
 * @example
 * io.parseMatrix('1 2\n3 4').toArray(); // [[1, 2], [3, 4]]
 */
export const parseMatrix = matrix.parse as MatrixReader<string | Bytes>;

/**
 * `io.parseMatrix` for a file.
 *
 * @example
 * io.readMatrix(Buffer.from('1 2 3 4'), { cols: 2 }).rows; // 2
 */
export const readMatrix = matrix.read as MatrixReader<Source>;

/**
 * `io.readMatrix` off the event loop, also from a stream.
 *
 * @example
 * (await io.readMatrixAsync(Buffer.from('1 2'))).cols; // 2
 */
export const readMatrixAsync = matrix.readAsync as MatrixReader<AsyncSource, true>;

/**
 * Parses any kind of Matrix Market matrix.
 *
 * @example
 * const a = io.parseMatrixMarket('%%MatrixMarket matrix array real skew-symmetric\n2 2\n-1');
 * a instanceof Matrix && a.get(0, 1); // 1
 */
export const parseMatrixMarket = matrixMarket.parse;

/**
 * `io.parseMatrixMarket` for a file, which may be gzipped.
 *
 * @example
 * io.writeMatrixMarket('a.mtx.gz', SparseMatrix.identity(3));
 * io.readMatrixMarket('a.mtx.gz') instanceof SparseMatrix; // true
 */
export const readMatrixMarket = matrixMarket.read;

/**
 * `io.readMatrixMarket` off the event loop, also from a stream.
 *
 * @example
 * (await io.readMatrixMarketAsync(Buffer.from(io.formatMatrixMarket([[7]])))) instanceof Matrix; // true
 */
export const readMatrixMarketAsync = matrixMarket.readAsync;

/**
 * Parses ConicBundle's symmetric layout: both sizes, then every row.
 *
 * @example
 * io.parseSymmetric('2 2\n1 2\n2 3').data; // Float64Array [1, 2, 3]
 */
export const parseSymmetric = symmetric.parse;

/**
 * `io.parseSymmetric` for a file.
 *
 * @example
 * io.readSymmetric(Buffer.from('1 1 5')).order; // 1
 */
export const readSymmetric = symmetric.read;

/**
 * `io.readSymmetric` off the event loop, also from a stream.
 *
 * @example
 * (await io.readSymmetricAsync(Buffer.from('1 1 5'))).order; // 1
 */
export const readSymmetricAsync = symmetric.readAsync;

/**
 * Parses ConicBundle's sparse layout: the sizes and the count, then triplets indexed from 0.
 *
 * @example
 * io.parseSparse('1 2 1\n0 1 5').toArray(); // [[0, 5]]
 */
export const parseSparse = sparse.parse;

/**
 * `io.parseSparse` for a file.
 *
 * @example
 * io.readSparse(Buffer.from('9 9 0')).rows; // 9
 */
export const readSparse = sparse.read;

/**
 * `io.readSparse` off the event loop, also from a stream.
 *
 * @example
 * (await io.readSparseAsync(Buffer.from('9 9 0'))).nonzeros; // 0
 */
export const readSparseAsync = sparse.readAsync;

/**
 * Parses an MVN block: the mean, then the covariance's lower triangle row by row.
 *
 * @example
 * io.parseNormal('MVN AVERAGE 0 0 COVARIANCE 1 0 4 ENDMVN').mahalanobis([0, 2]); // 1
 */
export const parseNormal = normal.parse;

/**
 * `io.parseNormal` for a file.
 *
 * @example
 * io.readNormal(Buffer.from('MVN AVERAGE 3 COVARIANCE 1 ENDMVN')).mean; // Float64Array [3]
 */
export const readNormal = normal.read;

/**
 * `io.readNormal` off the event loop, also from a stream.
 *
 * @example
 * (await io.readNormalAsync(Buffer.from('MVN AVERAGE 3 COVARIANCE 1 ENDMVN'))).rank; // 1
 */
export const readNormalAsync = normal.readAsync;

/**
 * Parses the bytes of a NumPy .npy file.
 *
 * @example
 * io.parseNpy(io.formatNpy(Int32Array.of(1, 2))); // Int32Array [1, 2]
 */
export const parseNpy = npy.parse as <const Options extends npyFormat.NpyOptions = object>(
  bytes: string | Bytes,
  options?: Only<Options, npyFormat.NpyOptions>,
) => npyFormat.NpyFor<Options>;

/**
 * `io.parseNpy` for a file.
 *
 * @example
 * io.writeNpy('a.npy', Matrix.identity(2));
 * io.readNpy('a.npy', { expect: 'matrix' }).rows; // 2
 */
export const readNpy = npy.read as <const Options extends npyFormat.NpyOptions = object>(
  source: Source,
  options?: Only<Options, npyFormat.NpyOptions>,
) => npyFormat.NpyFor<Options>;

/**
 * `io.readNpy` off the event loop, also from a stream.
 *
 * @example
 * await io.readNpyAsync(io.formatNpy([1])); // Float64Array [1]
 */
export const readNpyAsync = npy.readAsync as <
  const Options extends npyFormat.NpyOptions & AsyncOptions = object,
>(
  source: AsyncSource,
  options?: Only<Options, npyFormat.NpyOptions & AsyncOptions>,
) => Promise<npyFormat.NpyFor<Options>>;

/**
 * Parses the bytes of a NumPy .npz archive, or of a sparse matrix from SciPy's `save_npz`.
 *
 * @example
 * io.parseNpz(io.formatNpz({ x: [1, 2] }), { expect: 'arrays' }).x; // Float64Array [1, 2]
 */
export const parseNpz = npz.parse as <const Options extends npzFormat.NpzOptions = object>(
  bytes: Bytes,
  options?: Only<Options, npzFormat.NpzOptions>,
) => npzFormat.NpzFor<Options>;

/**
 * `io.parseNpz` for a file.
 *
 * @example
 * io.writeNpz('a.npz', SparseMatrix.identity(3));
 * io.readNpz('a.npz', { expect: 'sparse' }).nonzeros; // 3
 */
export const readNpz = npz.read as <const Options extends npzFormat.NpzOptions = object>(
  source: Source,
  options?: Only<Options, npzFormat.NpzOptions>,
) => npzFormat.NpzFor<Options>;

/**
 * `io.readNpz` off the event loop, also from a stream.
 *
 * @example
 * (await io.readNpzAsync(io.formatNpz({ x: [1], y: [2] }), { names: ['y'] })).y; // Float64Array [2]
 */
export const readNpzAsync = npz.readAsync as <
  const Options extends npzFormat.NpzOptions & AsyncOptions = object,
>(
  source: AsyncSource,
  options?: Only<Options, npzFormat.NpzOptions & AsyncOptions>,
) => Promise<npzFormat.NpzFor<Options>>;

/**
 * Reads the raw elements that `io.store` writes, from a file or from bytes.
 *
 * @example
 * io.store('x.bin', [1, 2], { lengthPrefix: 32 });
 * io.recall('x.bin', { lengthPrefix: 32 }); // Float64Array [1, 2]
 */
export const recall = binary.read as BinaryReader<Source>;

/**
 * `io.recall` off the event loop, also from a stream.
 *
 * @example
 * await io.recallAsync(Uint8Array.of(1, 1), { type: 'int16' }); // Int16Array [257]
 */
export const recallAsync = binary.readAsync as BinaryReader<AsyncSource, true>;

/**
 * Parses a semidefinite program in SDPA's sparse format.
 *
 * @example
 * solveSDP(io.parseSDPA('1\n1\n1\n2\n0 1 1 1 3\n1 1 1 1 1')).objective; // 6
 */
export const parseSDPA = sdpa.parse;

/**
 * Reads a `.dat-s` file.
 *
 * @example
 * io.readSDPA(Buffer.from('1\n1\n-2\n2\n1 1 1 1 1')).blocks; // [-2]
 */
export const readSDPA = sdpa.read;

/**
 * `io.readSDPA` off the event loop, also from a stream.
 *
 * @example
 * (await io.readSDPAAsync(Buffer.from('1\n1\n1\n2\n1 1 1 1 1'))).c; // Float64Array [2]
 */
export const readSDPAAsync = sdpa.readAsync;
