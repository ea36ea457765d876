// One signal as a vector, or several as the rows or the columns of a matrix.
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { asDense, isMatrixLike, outputDense } from '../matrix/operands.js';
import { type FloatArray, type FloatType, floatType, type NumberArray } from '../runtime/arrays.js';
import { checkChoice } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asNumbers, output } from '../runtime/vectors.js';
import { checkAllFinite, checkFiniteEntries } from '../vector/finite.js';

/** The option of the functions that take several signals at once. */
export interface ChannelOptions {
  /** For a matrix: whether each row is a signal, which is the default, or each column. */
  by?: 'row' | 'column';
}

/** Several signals: a matrix, or its rows. A value of type `any` is taken for a vector instead. */
export type SignalMatrix<X> = unknown extends X ? never : X;

/** What a function of signals returns: a vector for a vector, and a Matrix for a matrix. */
export type Signals = FloatArray | Matrix<FloatArray>;

/** The first arguments of a binding. */
export type Layout = [count: number, byColumn: boolean];

export class Channels {
  readonly data: NumberArray;
  readonly count: number;
  /** The samples of each. */
  readonly length: number;
  readonly isMatrix: boolean;
  readonly byColumn: boolean;

  constructor(value: unknown, by: unknown, name = 'x', mayBeEmpty = false) {
    this.byColumn = by !== undefined && checkChoice(by, 'by', ['row', 'column']) === 'column';
    this.isMatrix = !ArrayBuffer.isView(value) && isMatrixLike(value);
    if (this.isMatrix) {
      const { rows, cols, data } = asDense(value, name);
      this.data = asNumbers(data, name, rows * cols);
      [this.count, this.length] = this.byColumn ? [cols, rows] : [rows, cols];
    } else {
      this.data = asNumbers(value, name);
      [this.count, this.length] = [1, this.data.length];
      if (by !== undefined) fail('ERR_INVALID_VALUE', 'by is for a matrix, not for a vector');
    }
    if (this.data.length === 0 && !mayBeEmpty) fail('ERR_EMPTY', `${name} must not be empty`);
  }

  get layout(): Layout {
    return [this.count, this.byColumn];
  }

  /** The signals' length in words, for a message. */
  get extent(): string {
    if (!this.isMatrix) return `${this.length} samples of x`;
    const hint = this.byColumn ? '' : " (for signals in columns, pass by: 'column')";
    return `${this.length} samples of each ${this.byColumn ? 'column' : 'row'} of x${hint}`;
  }

  /** Where a sample lies in `data`, or in a result of the same shape. */
  indexOf(channel: number, sample: number): number {
    return this.byColumn ? sample * this.count + channel : channel * this.length + sample;
  }

  /** For work in which one NaN would spoil every output. `data` is these signals' values. */
  requireFinite(data: FloatArray): void {
    if (!this.isMatrix) checkAllFinite(data, 'x');
    else checkFiniteEntries({ cols: this.byColumn ? this.count : this.length, data }, 'x');
  }

  /** `out`, or a new result, for as many signals of some length, and the array that holds it. */
  output(
    out: unknown,
    length = this.length,
    type: FloatType = floatType(this.data),
  ): [result: Signals, values: FloatArray] {
    if (!this.isMatrix) {
      const result = output(out, type, length);
      return [result, result];
    }
    const [rows, cols] = this.byColumn ? [length, this.count] : [this.count, length];
    const result = toMatrix(outputDense(out, type, rows, cols));
    return [result, result.data];
  }
}
