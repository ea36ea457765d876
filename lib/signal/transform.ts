// The steps of the Fourier transforms.
import { type Dense, isAnyMatrix } from '../matrix/kinds.js';
import { asDense, isMatrixLike, outputDense } from '../matrix/operands.js';
import { type FloatArray, floatType, isFloat64 } from '../runtime/arrays.js';
import { checkChoice, checkOptions, checkSize, optionsOf } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, lend, type Steps } from '../runtime/steps.js';
import { output } from '../runtime/vectors.js';
import { native, TRANSFORM } from './native.js';
import { asFloatSignal, countPairs } from './operands.js';

/** Options of `signal.fft2` and its relatives. */
export interface Fft2Options<Out> {
  /** Which direction is divided by the length: by default `'backward'`, the inverse. */
  norm?: 'backward' | 'ortho' | 'forward';
  /** Receives the result. For a complex transform it may be the input. */
  out?: Out;
}

/** Options of `signal.fft` and its relatives. */
export interface FftOptions<Out> extends Fft2Options<Out> {
  /** The signal's length, in real or complex numbers. The input is cut or padded with zeros to fit. */
  length?: number;
  /** For a matrix: whether each row is a signal, which is the default, or each column. */
  by?: 'row' | 'column';
}

/** Options of `signal.irfft2`. */
export interface InverseFft2Options<Out> extends Fft2Options<Out> {
  /** The columns of the result. An odd number must be given. */
  length?: number;
}

export type Kind = keyof typeof TRANSFORM;
type Grid = Dense<FloatArray>;
type Options = FftOptions<unknown> & AsyncOptions;

const KEYS: (keyof Options)[] = ['length', 'by', 'norm', 'out', 'signal'];
const NORMS = ['backward', 'ortho', 'forward'] as const;
const REAL_HINT = '; for a real signal use rfft, or complex.fromParts first';

/** One native call, and the shape of its result. */
interface Pass {
  kind: Kind;
  byColumn: boolean;
  lines: number;
  given: number;
  length: number;
  scale: number;
  rows: number;
  cols: number;
}

function scaleOf(kind: Kind, length: number, norm: unknown = 'backward'): number {
  if (checkChoice(norm, 'norm', NORMS) === 'ortho') return 1 / Math.sqrt(length);
  return (norm === 'backward') === (kind === 'inverse' || kind === 'toReal') ? 1 / length : 1;
}

function lengthOf(kind: Kind, given: number, length: unknown): number {
  if (length !== undefined) return checkSize(length, 'length', 1);
  if (kind !== 'toReal') return given;
  if (given > 1) return 2 * (given - 1);
  fail('ERR_DIMENSION', 'z has only one frequency, so length must be given');
}

function passOf(kind: Kind, height: number, width: number, options: Options): Pass {
  const byColumn =
    options.by !== undefined && checkChoice(options.by, 'by', ['row', 'column']) === 'column';
  const name = height === 1 ? 'z' : 'a row of z';
  const entries =
    kind === 'fromReal' ? width : countPairs(width, name, kind === 'forward' ? REAL_HINT : '');
  const lines = byColumn ? entries : height;
  const given = byColumn ? height : entries;
  const length = lengthOf(kind, given, options.length);
  const count = kind === 'fromReal' ? Math.floor(length / 2) + 1 : length;
  const rows = byColumn ? count : lines;
  const cols = (byColumn ? lines : count) * (kind === 'toReal' ? 1 : 2);
  const scale = scaleOf(kind, length, options.norm);
  return { kind, byColumn, lines, given, length, scale, rows, cols };
}

function passSteps(pass: Pass, x: FloatArray, out: FloatArray, own: FloatArray[]): Steps<void> {
  const { kind, byColumn, lines, given, length, scale } = pass;
  const type = TRANSFORM[kind];
  return lend(own, native.fourierTransform, type, byColumn, lines, given, length, scale, x, out);
}

const nameOf = (kind: Kind) => (kind === 'fromReal' ? 'x' : 'z');

function asGrid(value: unknown, name: string): Grid {
  const grid = asDense(value, name);
  asFloatSignal(grid.data, name);
  return grid;
}

function resultFor(pass: Pass, x: Grid, out: unknown): Grid {
  return outputDense(out, floatType(x.data), pass.rows, pass.cols);
}

function prepare(kind: Kind, x: unknown, given: unknown) {
  const options = optionsOf(given as Options, KEYS);
  const isOwn = options.out === undefined;
  if (!isFloat64(x) && isMatrixLike(x)) {
    const grid = asGrid(x, nameOf(kind));
    const pass = passOf(kind, grid.rows, grid.cols, options);
    const result = resultFor(pass, grid, options.out);
    return { pass, from: grid.data, to: result.data, result, isOwn };
  }
  const from = asFloatSignal(x, nameOf(kind));
  if (options.by !== undefined) fail('ERR_INVALID_VALUE', 'by is for a matrix, not for a vector');
  const pass = passOf(kind, 1, from.length, options);
  const to = output(options.out, floatType(from), pass.cols);
  return { pass, from, to, result: to, isOwn };
}

export function* transformSteps(kind: Kind, x: unknown, given: unknown): Steps<FloatArray | Grid> {
  const { pass, from, to, result, isOwn } = prepare(kind, x, given);
  yield* passSteps(pass, from, to, isOwn ? [to] : []);
  return result;
}

/** The same at once: generators would be a third of a short transform's time. */
export function transformNow(kind: Kind, x: unknown, options: unknown): FloatArray | Grid {
  const { pass, from, to, result } = prepare(kind, x, options);
  const { byColumn, lines, given, length, scale } = pass;
  native.fourierTransform(TRANSFORM[kind], byColumn, lines, given, length, scale, from, to);
  return result;
}

/** The real transform runs along the rows, so it comes first on the way there and last on the way back. */
export function* planeSteps(kind: Kind, x: unknown, given: unknown): Steps<Grid> {
  const isToReal = kind === 'toReal';
  const keys: (keyof Options)[] = ['norm', 'out', 'signal'];
  const { length, norm, out } = checkOptions(
    given as Options,
    isToReal ? [...keys, 'length'] : keys,
  );
  const grid = asGrid(x, nameOf(kind));
  const alongRows = passOf(kind, grid.rows, grid.cols, { length, norm });
  const complexKind = isToReal || kind === 'inverse' ? 'inverse' : 'forward';
  const width = isToReal ? grid.cols : alongRows.cols;
  const alongColumns = passOf(complexKind, grid.rows, width, { by: 'column', norm });
  const [first, second] = isToReal ? [alongColumns, alongRows] : [alongRows, alongColumns];
  const result = resultFor(second, grid, out);
  const { data: middle } =
    out === undefined && !isToReal ? result : resultFor(first, grid, undefined);
  yield* passSteps(first, grid.data, middle, [middle]);
  yield* passSteps(
    second,
    middle,
    result.data,
    isAnyMatrix(out) ? [middle] : [middle, result.data],
  );
  return result;
}
