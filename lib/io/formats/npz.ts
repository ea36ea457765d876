// NumPy's .npz archives, and the sparse matrices that SciPy keeps in them.
import { isMatrixLike } from '../../matrix/operands.js';
import { checkAllocation, type TypedArray } from '../../runtime/arrays.js';
import { checkBoolean, checkChoice, checkOptions } from '../../runtime/check.js';
import type { Complex } from '../../runtime/complex.js';
import { describe, type ErrorCode, fail, failType } from '../../runtime/errors.js';
import { bytesOf } from '../../runtime/snapshot.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { checkAttached } from '../../runtime/vectors.js';
import { SparseMatrix, toSparse } from '../../sparse/sparse.js';
import { Reader } from '../transport/cursor.js';
import { joinBytes } from '../transport/encoding.js';
import { READ_KEYS, type ReadOptions } from '../transport/limits.js';
import type { Deferred, Piece } from '../transport/sinks.js';
import {
  arraySteps,
  headerOf,
  type Npy,
  type NpyArray,
  type NpyData,
  npyPieces,
  valueOfArray,
} from './npy.js';
import { sparseArrays, sparseSteps } from './scipy-sparse.js';
import { entriesOf, unpackSteps, zipSteps } from './zip.js';

/** The arrays by name, or the matrix that SciPy's `save_npz` wrote. */
export type Npz = Record<string, Npy | string[]> | SparseMatrix | Complex<SparseMatrix>;

/** Options of `io.readNpz`. */
export interface NpzOptions extends ReadOptions {
  /** The arrays to read; by default all. */
  names?: readonly string[];
  /** What the file must hold: named `'arrays'`, or one real `'sparse'` matrix. It types the result. */
  expect?: 'arrays' | 'sparse';
}

export type NpzFor<Options> = Options extends { expect: 'sparse' }
  ? SparseMatrix
  : Options extends { expect: 'arrays' } | { names: readonly string[] }
    ? Record<string, Npy | string[]>
    : Npz;

/** Options of `io.writeNpz`. */
export interface NpzFormat {
  /** As NumPy's `savez_compressed`. By default only a sparse matrix is, as in SciPy. */
  compressed?: boolean;
}

export type NpzData =
  Record<string, NpyData | readonly string[]> | SparseMatrix | Complex<SparseMatrix>;

const isText = ({ code }: NpyArray) => /^[SU]/.test(code);

/** Strings of one length, padded with zeros. */
function stringsOf({ code, shape, data }: NpyArray): string[] {
  if (shape.length > 1) fail('ERR_UNSUPPORTED', 'its strings have more than one dimension');
  const width = Number(code.slice(1));
  return Array.from({ length: shape[0] ?? 1 }, (_, k) => {
    let text = '';
    for (const point of (data as Uint32Array).subarray(k * width, (k + 1) * width))
      text += String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
    let end = text.length;
    while (text[end - 1] === '\0') end--;
    return text.slice(0, end);
  });
}

function refuseArray(name: string, cause: unknown): never {
  const { code, message } = (cause ?? {}) as { code?: ErrorCode; message: string };
  if (code !== 'ERR_UNSUPPORTED' && code !== 'ERR_OVERFLOW') throw cause;
  fail(code, `"${name}": ${message}; the option names reads the other arrays`, { cause });
}

export function* parseNpz(reader: Reader, options?: NpzOptions & AsyncOptions): Steps<Npz> {
  const { names, expect } = checkOptions(options, ['names', 'expect', ...READ_KEYS]);
  if (names !== undefined && !Array.isArray(names)) failType('names', 'an array of strings', names);
  if (expect !== undefined) checkChoice(expect, 'expect', ['arrays', 'sparse']);
  const all = new Map(
    entriesOf(reader.bytes.subarray(reader.offset)).map((entry) => [
      entry.name.replace(/\.npy$/, ''),
      entry,
    ]),
  );
  const entries = Array.from(names ?? all.keys(), (name) => {
    const listed = () => [...all.keys()].slice(0, 50).join(', ');
    return [
      name,
      all.get(name) ??
        fail('ERR_INVALID_VALUE', `there is no array ${describe(name)} among ${listed()}`),
    ] as const;
  });
  const total = reader.meter.allow(
    entries.reduce((sum, [, { size }]) => sum + size, 0),
    'unpacks to',
  );
  checkAllocation(1, total, 'the arrays');

  const arrays = new Map<string, NpyArray>();
  for (const [name, entry] of entries) {
    if (!entry.name.endsWith('.npy'))
      fail(
        'ERR_UNSUPPORTED',
        `the archive holds "${name}", which is no .npy file; the option names reads only some arrays`,
      );
    try {
      arrays.set(
        name,
        yield* arraySteps(new Reader(yield* unpackSteps(entry, !reader.isShared)), true),
      );
    } catch (cause) {
      refuseArray(name, cause);
    }
  }
  const format = arrays.get('format');
  const isSparse =
    names === undefined &&
    format &&
    isText(format) &&
    format.shape.length === 0 &&
    arrays.has('shape') &&
    arrays.has('data') &&
    !isText(arrays.get('data') as NpyArray);
  const [real, imag] = isSparse
    ? (yield* sparseSteps(arrays, stringsOf(format)[0])).map(toSparse)
    : [];
  const found = imag ? 'a complex sparse matrix' : real ? 'sparse' : 'arrays';
  if (expect !== undefined && expect !== found)
    fail('ERR_PARSE', `expected '${expect}', but the file holds '${found}'`);
  reader.offset = reader.bytes.length;
  if (real) return imag ? { real, imag } : real;
  return Object.fromEntries(
    Array.from(arrays, ([name, array]) => {
      try {
        return [name, isText(array) ? stringsOf(array) : valueOfArray(array)];
      } catch (cause) {
        return refuseArray(name, cause);
      }
    }),
  );
}

function stringPieces(strings: unknown[], name: string): TypedArray[] {
  const lists = Array.from(strings, (text, k) =>
    typeof text === 'string' ? [...text] : failType(`${name}[${k}]`, 'a string', text),
  );
  const width = lists.reduce((most, { length }) => Math.max(most, length), 1);
  checkAllocation(4 * width * lists.length, 1, name);
  const points = new Uint32Array(width * lists.length);
  for (const [k, list] of lists.entries())
    points.set(
      list.map((letter) => letter.codePointAt(0) as number),
      k * width,
    );
  return [headerOf(`<U${width}`, `${lists.length},`), points];
}

function arraysOf(value: unknown): [name: string, pieces: TypedArray[]][] {
  if (
    typeof value !== 'object' ||
    value === null ||
    Symbol.iterator in value ||
    isMatrixLike(value)
  )
    failType('arrays', 'an object of arrays by name, or a SparseMatrix', value);
  return Object.entries(value).map(([name, array]) => {
    if (array instanceof SparseMatrix)
      fail(
        'ERR_INVALID_TYPE',
        `"${name}" is sparse; SciPy keeps one such matrix in a file, so write it alone`,
      );
    return [
      name,
      Array.isArray(array) && typeof array[0] === 'string'
        ? stringPieces(array, name)
        : npyPieces(array),
    ];
  });
}

function sparsePieces([real, imag]: SparseMatrix[]): [string, TypedArray[]][] {
  const support = imag ? real.abs().add(imag.abs()) : real;
  const lines = support.toCSR();
  const { i, j } = imag ? support.toTriplets() : { i: [], j: [] };
  const valuesOf = (part: SparseMatrix) => lines.values.map((_, k) => part.get(i[k], j[k]));
  const data = imag ? { real: valuesOf(real), imag: valuesOf(imag) } : lines.values;
  return [
    ['format', [headerOf('|S3', ''), Buffer.from('csr')]],
    ...arraysOf(sparseArrays(real.rows, real.cols, lines, data)),
  ];
}

function archive(entries: [string, () => Buffer][], isCompressed: boolean): Deferred {
  const held = ([name, bytesNow]: [string, () => Buffer]): [string, () => Buffer] => {
    const bytes = bytesNow();
    return [name, () => bytes];
  };
  return {
    owned: () => archive(entries.map(held), isCompressed),
    write: (sink) => zipSteps(entries, isCompressed, sink),
  };
}

export function npzPieces(value: NpzData, options?: NpzFormat & AsyncOptions): Piece[] {
  const { real, imag } = (value ?? {}) as Complex<unknown>;
  const parts =
    value instanceof SparseMatrix
      ? [value]
      : real instanceof SparseMatrix && imag instanceof SparseMatrix
        ? [real, imag]
        : undefined;
  const { compressed = parts !== undefined } = checkOptions(options, ['compressed', 'signal']);
  const arrays = parts ? sparsePieces(parts) : arraysOf(value);
  // A getter in a later array may have taken an earlier one away.
  for (const [name, [, data]] of arrays) checkAttached(data, name);
  return [
    archive(
      arrays.map(([name, pieces]) => [`${name}.npy`, () => joinBytes(pieces.map(bytesOf))]),
      checkBoolean(compressed, 'compressed'),
    ),
  ];
}
