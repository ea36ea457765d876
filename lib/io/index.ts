import * as functions from './functions.js';

/**
 * Files and text. `parse…` takes a string or bytes and `read…` a path; `format…` and `write…`
 * mirror them.
 *
 * @example
 * io.parseTable('x,y\n1,2').names; // ['x', 'y']
 */
export const io: typeof functions = { ...functions };

export type { RecallOptions, StoredType, StoreOptions } from './binary.js';
export type { DisplayOptions } from './display.js';
export type { Complex, NumberType } from './elements.js';
export type { OctaveFormat } from './layouts.js';
export type { MatrixMarket, MatrixMarketFormat } from './matrix-market.js';
export type { Npy } from './npy.js';
export type { Grid, MatrixOptions, NumberFormat, VectorOptions } from './numbers.js';
export type { Reader, TextOptions } from './reader.js';
export type { Restorable } from './restore.js';
export type { SDPA } from './sdpa.js';
export type { PrecisionOptions } from './sinks.js';
export type { AsyncSource, Source } from './sources.js';
export type { Table, TableFormat, TableOptions } from './table.js';
