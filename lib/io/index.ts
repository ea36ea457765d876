import { strict } from '../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Files and text. `parse…` takes a string or bytes and `read…` a path; `format…` and `write…`
 * mirror them.
 *
 * @example
 * io.parseTable('x,y\n1,2').names; // ['x', 'y']
 */
export const io: typeof functions = strict({ ...functions });

export type { ColumnLike } from '../runtime/columns.js';
export type { Complex } from '../runtime/complex.js';
export type { DisplayOptions } from './display.js';
export type { OctaveFormat } from './formats/legacy-text.js';
export type { LP, LPOptions } from './formats/lp.js';
export type { MatrixMarket, MatrixMarketFormat } from './formats/matrix-market.js';
export type { MPS, MPSOptions } from './formats/mps.js';
export type { MPSFormat } from './formats/mps-writer.js';
export type { NamedProblem } from './formats/named-problem.js';
export type { Npy, NpyOptions } from './formats/npy.js';
export type { Npz, NpzFormat, NpzOptions } from './formats/npz.js';
export type { Grid, MatrixOptions, NumberFormat, VectorOptions } from './formats/number-lists.js';
export type { NumberType } from './formats/number-types.js';
export type { RecallOptions, StoredType, StoreOptions } from './formats/raw.js';
export type { SDPA } from './formats/sdpa.js';
export type { Restorable, SavedModel, SharedFactor } from './restore.js';
export type { BatchOptions } from './table/batches.js';
export type { CSVFormat } from './table/csv.js';
export type {
  Column,
  Columns,
  ColumnsOptions,
  ColumnTable,
  DateOrder,
  LineCounts,
  Table,
  TableLayout,
  TableOptions,
} from './table/options.js';
export type { ColumnsData, ColumnsFormat, TableData, TableFormat } from './table/write.js';
export type { Reader, TextOptions } from './transport/cursor.js';
export type { ReadOptions, ReadProgress } from './transport/limits.js';
export type { PrecisionOptions } from './transport/sinks.js';
export type { AsyncSource, Source } from './transport/sources.js';
