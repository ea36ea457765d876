import type { TypedArray } from '../runtime/arrays.js';
import { bindings, type Operation } from '../runtime/native.js';

type Source = [text: Uint8Array, start: number];
type Columns = [targets: Int32Array, required: number];
export type Dialect = [delimiter: number, decimal: number, comment: string, missing: string];

export const native = bindings<{
  /** Only on Windows. */
  replaceOpenFile?: Operation<[from: string, to: string], boolean>;
  sampleRecords(...args: [...Source, ...Dialect, most: number]): Int32Array;
  mostRows(...args: [...Source, ...Columns]): number;
  parseTable: Operation<
    [...Source, ...Dialect, ...Columns, out: Float64Array],
    [rows: number, counts: Int32Array, firsts: Int32Array]
  >;
  scanNumbers: Operation<
    [
      ...Source,
      type: number,
      syntax: number,
      limit: number | undefined,
      radix: number,
      decimal: number,
      wrap: boolean,
      byLines: boolean,
    ],
    [bytes: Uint8Array, end: number, perLine: number]
  >;
  scanEntries: Operation<
    [
      ...Source,
      rows: number,
      cols: number,
      base: number,
      i: Int32Array,
      j: Int32Array,
      ...values: Float64Array[],
    ],
    number
  >;
  skipFiller(...args: Source): number;
  describePlace(...args: Source): string;
  printNumbers: Operation<
    [
      x: TypedArray,
      perLine: number,
      column: number,
      integers: number,
      precision: number,
      radix: number,
      delimiter: number,
      decimal: number,
      asPairs: boolean,
    ],
    Uint8Array
  >;
  toExtended: Operation<[x: Float64Array, out: Uint8Array]>;
  fromExtended: Operation<[out: Float64Array, bytes: Uint8Array]>;
}>();
