import { type AnyMatrix, checkShape } from '../../matrix/kinds.js';
import { Matrix, toMatrix } from '../../matrix/matrix.js';
import { asDense64, type MatrixLike } from '../../matrix/operands.js';
import { SymmetricMatrix } from '../../matrix/symmetric.js';
import { uninitialized } from '../../runtime/arrays.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import type { Complex } from '../../runtime/complex.js';
import { fail, failType } from '../../runtime/errors.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { tripletSteps } from '../../sparse/assemble.js';
import { SparseMatrix, toSparse } from '../../sparse/sparse.js';
import { type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import type { Piece, PrecisionOptions } from '../transport/sinks.js';
import { entryLines, entrySteps, sizeSteps } from './coordinate-lines.js';
import { scanSteps } from './number-lists.js';

const FIELDS = ['real', 'integer', 'pattern', 'complex'] as const;
const SYMMETRIES = ['general', 'symmetric', 'skew-symmetric', 'hermitian'] as const;

type Field = (typeof FIELDS)[number];
type Symmetry = (typeof SYMMETRIES)[number];
type Real = Matrix | SparseMatrix;

/** A coordinate file gives a SparseMatrix, an array file a Matrix, and a complex file two of them. */
export type MatrixMarket = Real | Complex<Real>;

/** Options of `io.writeMatrixMarket`. The matrix must have the field and symmetry that they claim. */
export interface MatrixMarketFormat extends PrecisionOptions {
  /** `'real'` by default, or `'complex'` for `{ real, imag }`. */
  field?: Field;
  /** `'general'` by default, or `'symmetric'` for a SymmetricMatrix. */
  symmetry?: Symmetry;
  comment?: string;
}

/** What mirrors the real and the imaginary part across the diagonal. */
const MIRRORS = {
  general: [0, 0],
  symmetric: [1, 1],
  'skew-symmetric': [-1, -1],
  hermitian: [1, -1],
};

function readBanner(reader: Reader): { isSparse: boolean; field: Field; symmetry: Symmetry } {
  let [start, line] = [0, ''];
  do [start, line] = [reader.offset, reader.line().trim().toLowerCase()];
  while (reader.remaining > 0 && /^$|^```/.test(line));
  const [mark, object, layout, kind, symmetry = 'general'] = line.split(/\s+/);
  if (!/^%%?matrixmarket$/.test(mark))
    reader.refuse('ERR_PARSE', 'a Matrix Market file starts with %%MatrixMarket', start);
  const field = (
    kind === 'double' ? 'real' : kind === 'unsigned-integer' ? 'integer' : kind
  ) as Field;
  const isSparse = layout === 'coordinate';
  if (
    object !== 'matrix' ||
    !(isSparse || (layout === 'array' && field !== 'pattern')) ||
    !FIELDS.includes(field) ||
    !SYMMETRIES.includes(symmetry as Symmetry)
  ) {
    reader.refuse(
      'ERR_UNSUPPORTED',
      `"${line.slice(0, 80)}" is no kind of Matrix Market file that corvec knows`,
      start,
    );
  }
  return { isSparse, field, symmetry: symmetry as Symmetry };
}

function* mirrorSteps(
  rows: number,
  cols: number,
  i: Int32Array,
  j: Int32Array,
  values: Float64Array,
  mirror: number,
): Steps<SparseMatrix> {
  if (mirror === 0) return toSparse(yield* tripletSteps(rows, cols, i, j, values));
  const [down, across, all] = [
    uninitialized('int32', 2 * i.length),
    uninitialized('int32', 2 * i.length),
    uninitialized('float64', 2 * i.length),
  ];
  let [count, above, below] = [0, -1, -1];
  for (let k = 0; k < i.length; k++) {
    down[count] = i[k];
    across[count] = j[k];
    all[count++] = values[k];
    if (i[k] === j[k] && mirror < 0 && values[k] !== 0)
      fail('ERR_PARSE', `entry ${k + 1} is on the diagonal, where this symmetry allows only 0`);
    if (i[k] === j[k]) continue;
    if (i[k] < j[k]) above = k;
    else below = k;
    down[count] = j[k];
    across[count] = i[k];
    all[count++] = mirror * values[k];
  }
  if (above >= 0 && below >= 0) refuseBothTriangles(rows, i, j);
  return toSparse(
    yield* tripletSteps(
      rows,
      cols,
      down.subarray(0, count),
      across.subarray(0, count),
      all.subarray(0, count),
    ),
  );
}

/** A pair that is listed both ways would be counted twice. */
function refuseBothTriangles(order: number, i: Int32Array, j: Int32Array): void {
  const listed = SparseMatrix.fromTriplets(
    order,
    order,
    i,
    j,
    Float64Array.from(i, (row, k) => (row === j[k] ? 0 : 1)),
  );
  const twice = listed.hadamard(listed.transpose()).toTriplets();
  if (twice.i.length === 0) return;
  fail(
    'ERR_AMBIGUOUS',
    `the header declares a symmetry, but entry (${twice.i[0] + 1}, ${twice.j[0] + 1}) and its mirror image are both listed; call it general`,
  );
}

function* coordinateSteps(
  reader: Reader,
  rows: number,
  cols: number,
  count: number,
  field: Field,
  symmetry: Symmetry,
): Steps<Real[]> {
  const { i, j, parts } = yield* entrySteps(
    reader,
    rows,
    cols,
    count,
    1,
    field === 'pattern' ? 0 : field === 'complex' ? 2 : 1,
    field === 'integer',
  );
  if (field === 'pattern') parts.push(uninitialized('float64', count).fill(1));
  const matrices = [];
  for (const [k, values] of parts.entries())
    matrices.push(yield* mirrorSteps(rows, cols, i, j, values, MIRRORS[symmetry][k]));
  return matrices;
}

/** The first row that an array file lists of a column. */
const firstRow = (col: number, symmetry: Symmetry) =>
  symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? col + 1 : col;

const listedCount = (rows: number, cols: number, symmetry: Symmetry) =>
  symmetry === 'general' ? rows * cols : (rows * (rows + 1 - 2 * firstRow(0, symmetry))) / 2;

function* arraySteps(
  reader: Reader,
  rows: number,
  cols: number,
  field: Field,
  symmetry: Symmetry,
): Steps<Real[]> {
  const parts = field === 'complex' ? 2 : 1;
  const [values] = (yield* scanSteps(reader, listedCount(rows, cols, symmetry) * parts, {
    isExact: field === 'integer',
  })) as [Float64Array, number];
  return MIRRORS[symmetry].slice(0, parts).map((mirror, part) => {
    const matrix = new Matrix(rows, cols);
    for (let j = 0, k = part; k < values.length; j++) {
      for (let i = firstRow(j, symmetry); i < rows; i++, k += parts) {
        if (mirror !== 0) matrix.data[j * cols + i] = mirror > 0 ? values[k] : 0 - values[k];
        matrix.data[i * cols + j] = values[k];
      }
    }
    return matrix;
  });
}

export function* parseMatrixMarket(
  reader: Reader,
  options?: TextOptions & AsyncOptions,
): Steps<MatrixMarket> {
  yield* reader.startText(checkOptions(options, TEXT_KEYS));
  const { isSparse, field, symmetry } = readBanner(reader);
  const [rows, cols, count] = yield* sizeSteps(reader, isSparse ? 3 : 2, true);
  if (symmetry !== 'general' && rows !== cols)
    reader.refuse('ERR_PARSE', `a ${symmetry} matrix must be square, but is ${rows}×${cols}`);
  const [real, imag] = yield* isSparse
    ? coordinateSteps(reader, rows, cols, count, field, symmetry)
    : arraySteps(reader, rows, cols, field, symmetry);
  reader.finish('the entries that the header promises');
  return imag ? { real, imag } : real;
}

function checkClaims(parts: SparseMatrix[], field: Field, symmetry: Symmetry): void {
  if (
    symmetry !== 'general' &&
    !parts.every((part, k) => part.equals(part.transpose().scale(MIRRORS[symmetry][k])))
  ) {
    fail('ERR_NOT_SYMMETRIC', `the matrix is not ${symmetry}`);
  }
  if (field === 'integer' && !parts[0].toTriplets().values.every(Number.isSafeInteger))
    fail('ERR_INVALID_VALUE', "the field 'integer' needs whole numbers");
}

function coordinatePieces(parts: SparseMatrix[], field: Field, symmetry: Symmetry) {
  const support = parts.length > 1 ? parts[0].abs().add(parts[1].abs()) : parts[0];
  const { i, j, values } = support.toTriplets();
  const columns =
    field === 'pattern'
      ? []
      : parts.length === 1
        ? [values]
        : parts.map((part) => values.map((_, k) => part.get(i[k], j[k])));
  const lines = entryLines(i, j, columns, 1, (row, col) => row >= firstRow(col, symmetry));
  return { size: `${support.rows} ${support.cols} ${lines.numbers.length / lines.perLine}`, lines };
}

function arrayPieces(parts: Matrix[], symmetry: Symmetry) {
  const { rows, cols } = parts[0];
  const numbers = uninitialized('float64', listedCount(rows, cols, symmetry) * parts.length);
  for (let j = 0, k = 0; k < numbers.length; j++) {
    for (let i = firstRow(j, symmetry); i < rows; i++)
      for (const { data } of parts) numbers[k++] = data[i * cols + j];
  }
  return { size: `${rows} ${cols}`, lines: { numbers, perLine: parts.length, integers: 0 } };
}

export function matrixMarketPieces(
  value: AnyMatrix | MatrixLike | Complex<AnyMatrix>,
  options?: MatrixMarketFormat & AsyncOptions,
): Piece[] {
  const isComplex = typeof value === 'object' && value !== null && 'imag' in value;
  const {
    field = isComplex ? 'complex' : 'real',
    symmetry = value instanceof SymmetricMatrix ? 'symmetric' : 'general',
    comment = '',
    precision,
  } = checkOptions(options, ['field', 'symmetry', 'comment', 'precision', 'signal']);
  const given = isComplex ? [value.real, value.imag] : [value];
  const isSparse = given[0] instanceof SparseMatrix || field === 'pattern';
  const parts = given.map((part) =>
    isSparse ? SparseMatrix.from(part) : toMatrix(asDense64(part, 'matrix')),
  );
  checkChoice(field, 'field', isComplex ? ['complex'] : FIELDS.slice(0, 3));
  checkChoice(
    symmetry,
    'symmetry',
    isComplex ? SYMMETRIES : SYMMETRIES.slice(0, field === 'pattern' ? 2 : 3),
  );
  if (typeof comment !== 'string') failType('comment', 'a string', comment);
  if (isComplex) checkShape(parts[1], 'imag', parts[0].rows, parts[0].cols);
  if (
    field === 'integer' ||
    (symmetry !== 'general' && !(value instanceof SymmetricMatrix && symmetry === 'symmetric'))
  )
    checkClaims(
      parts.map((part) => SparseMatrix.from(part)),
      field,
      symmetry,
    );
  const { size, lines } = isSparse
    ? coordinatePieces(parts as SparseMatrix[], field, symmetry)
    : arrayPieces(parts as Matrix[], symmetry);
  const remarks = comment === '' ? [] : comment.split(/\r\n?|\n/).map((line) => `% ${line}\n`);
  return [
    `%%MatrixMarket matrix ${isSparse ? 'coordinate' : 'array'} ${field} ${symmetry}\n${remarks.join('')}${size}\n`,
    { ...lines, precision, integers: field === 'integer' ? 3 : lines.integers },
  ];
}
