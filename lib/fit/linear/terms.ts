// From the user's predictors to the columns of a design, for a fit and for a prediction.
import { checkShape, type Dense } from '../../matrix/kinds.js';
import { asDense64, emptyDense, isMatrixLike, type MatrixLike } from '../../matrix/operands.js';
import { checkSize } from '../../runtime/check.js';
import { asColumn, type ColumnLike } from '../../runtime/columns.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import { isNumberOrMissing, refuseText } from '../../runtime/text-columns.js';
import { asFloat64, isRecord, refuseTable } from '../../runtime/vectors.js';
import { listed } from '../../stats/report.js';
import { checkAllFinite } from '../../vector/finite.js';

type Predictor = ColumnLike | readonly boolean[];

/** A matrix with one row for each point, one column, or columns by name. Text is categorical. */
export type Predictors = MatrixLike | Predictor | Readonly<Record<string, Predictor>>;

type Value = number | string | boolean;

/** Where to predict: points as X had them. A lone value, by name or not, holds for every point. */
export type Points = Predictors | Value | Readonly<Record<string, Value | Predictor>>;

/** What a prediction gives: a number for a lone value, and else a vector. */
export type Each<X> = X extends Value ? number : Float64Array;

/** A column of X. */
export interface Variable {
  name: string;
  /** If it is categorical: its different strings, sorted. */
  levels?: string[];
  /** Whether the first level is the base, and so has no column in the design. */
  hasBase?: boolean;
}

/** The terms of a model. */
export interface Terms {
  names: string[];
  variables: Variable[];
  hasIntercept: boolean;
  isPolynomial: boolean;
}

type Column = Float64Array | unknown[];

const MAX_COLUMNS = 2 ** 14 - 1;
/** More numbers than this among the levels of a text column suggest measurements. */
const MAX_NUMERIC_LEVELS = 20;

export const isValue = (value: unknown): value is Value =>
  typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean';

/** A list of booleans as zeros and ones. */
export const flagsAsNumbers = (column: unknown): unknown =>
  Array.isArray(column) && column.some((cell) => typeof cell === 'boolean')
    ? column.map((cell) => (typeof cell === 'boolean' ? Number(cell) : cell))
    : column;

export function widthOf({ levels, hasBase }: Variable): number {
  return levels ? levels.length - Number(hasBase) : 1;
}

export function oneColumn(x: unknown, name: string): Dense {
  const data = asFloat64(x, name);
  return { rows: data.length, cols: 1, data };
}

export function checkStrings(list: unknown, name: string, length?: number): string[] {
  if (!Array.isArray(list) || !Array.from(list).every((item) => typeof item === 'string'))
    failType(name, 'an array of strings', list);
  if (length === undefined || list.length === length) return [...list];
  fail('ERR_DIMENSION', `${name} must have length ${length}, but has length ${list.length}`);
}

/** The columns of these names, and what messages call them. A lone column has any name. */
function columnsOf(X: unknown, names: string[]): [label: string, column: Column][] {
  if (names.length === 0) fail('ERR_EMPTY', 'X must have a column');
  let rows: number | undefined;
  return names.map((name) => {
    const [label, value] = isRecord(X) ? [`X.${name}`, X[name]] : ['X', X];
    const column = asColumn(flagsAsNumbers(value), label, rows);
    rows = column.length;
    return [label, column];
  });
}

function checkLevel(cell: unknown, label: string, row: number): string {
  if (cell === '' || cell === null)
    fail(
      'ERR_INVALID_VALUE',
      `${label}[${row}] is missing; leave the row out, or give it a level of its own`,
    );
  return typeof cell === 'string'
    ? cell
    : failType(`${label}[${row}]`, 'a string, like the first', cell);
}

/** A stray word turns a file's column of numbers into text, which must not pass for categories. */
function refuseMeasurements(column: unknown[], levels: string[], label: string): void {
  const numbers = levels.filter(isNumberOrMissing).length;
  const areCodes = levels.every((level) => /^\d+$/.test(level));
  if (numbers > MAX_NUMERIC_LEVELS && 2 * numbers > levels.length && !areCodes)
    refuseText(column, label);
}

function levelsOf(column: unknown[], label: string): string[] {
  const found = new Set<string>();
  for (let i = 0; i < column.length && found.size <= MAX_COLUMNS; i++) {
    if (column[i] !== '' && column[i] !== null) found.add(checkLevel(column[i], label, i));
  }
  const levels = [...found].sort();
  refuseMeasurements(column, levels, label);
  checkSize(levels.length, `the number of levels of ${label}`, 0, MAX_COLUMNS);
  return levels;
}

function writeIndicators(
  x: Dense,
  first: number,
  { levels = [], hasBase }: Variable,
  column: Column,
  label: string,
): void {
  const places = new Map<unknown, number>(levels.map((level, k) => [level, k - Number(hasBase)]));
  const width = levels.length - Number(hasBase);
  for (let i = 0, start = first; i < x.rows; i++, start += x.cols) {
    const place = places.get(column[i]);
    if (place === undefined) {
      const known = levels.length > 8 ? `${levels.length} others` : listed(levels.map(describe));
      const level = describe(Array.isArray(column) ? checkLevel(column[i], label, i) : column[i]);
      fail(
        'ERR_INVALID_VALUE',
        `${label}[${i}] is ${level}, which is not a level of the fit; it has ${known}`,
      );
    }
    for (let k = 0; k < width; k++) x.data[start + k] = k === place ? 1 : 0;
  }
}

function encode(columns: [string, Column][], variables: Variable[]): Dense {
  const width = variables.reduce((sum, variable) => sum + widthOf(variable), 0);
  const x = emptyDense(
    columns[0][1].length,
    checkSize(width, 'the number of columns', 0, MAX_COLUMNS),
  );
  let first = 0;
  for (const [k, [label, column]] of columns.entries()) {
    if (variables[k].levels) writeIndicators(x, first, variables[k], column, label);
    else {
      const numbers = asFloat64(column, label);
      for (let i = 0; i < x.rows; i++) x.data[i * x.cols + first] = numbers[i];
    }
    first += widthOf(variables[k]);
  }
  return x;
}

function designOfColumns(X: unknown, names: string[], hasIntercept: boolean): [Dense, Variable[]] {
  const columns = columnsOf(X, names);
  // Without an intercept, the first categorical column takes its place and keeps every level.
  let hasBase = hasIntercept;
  const variables = columns.map(([label, column], k): Variable => {
    if (!Array.isArray(column)) return { name: names[k] };
    const variable = { name: names[k], levels: levelsOf(column, label), hasBase };
    if (widthOf(variable) < 1)
      fail(
        'ERR_SINGULAR',
        `${label} has the same text in every row, so it explains nothing; leave it out`,
      );
    hasBase = true;
    return variable;
  });
  return [encode(columns, variables), variables];
}

function designOfMatrix(X: unknown, names: unknown): [Dense, Variable[]] {
  const x = asDense64(X, 'X');
  checkSize(x.cols, 'the number of columns', 0, MAX_COLUMNS);
  if (names !== undefined)
    return [x, checkStrings(names, 'names', x.cols).map((name) => ({ name }))];
  return [
    x,
    Array(x.cols)
      .fill('x')
      .map((name, j) => ({ name: x.cols > 1 ? `${name}${j}` : name })),
  ];
}

/** The design without its intercept, which is checked to be finite, and the model's terms. */
export function designOf(X: unknown, given: unknown, hasIntercept: boolean): [Dense, Terms] {
  refuseTable(
    'X',
    X,
    'table.matrix, with the option names: table.names',
    'the predictors among its columns, as in { dose: columns.dose }',
  );
  const [x, variables] = isMatrixLike(X)
    ? designOfMatrix(X, given)
    : designOfColumns(
        X,
        isRecord(X)
          ? checkStrings(given ?? Object.keys(X), 'names')
          : checkStrings(given ?? ['x'], 'names', 1),
        hasIntercept,
      );
  const names = hasIntercept ? ['intercept'] : [];
  for (const { name, levels, hasBase } of variables) {
    if (!levels) names.push(name);
    else for (const level of levels.slice(Number(hasBase))) names.push(`${name}=${level}`);
  }
  if (!hasIntercept) checkSize(x.cols, 'the number of columns', 1);
  checkAllFinite(x.data, 'X', (k) => {
    const [i, j] = [Math.floor(k / x.cols), k % x.cols];
    return `(${i}, ${j}), in row ${i} of '${names[j + Number(hasIntercept)]}',`;
  });
  return [x, { names, variables, hasIntercept, isPolynomial: false }];
}

/** The design at other points. A vector is one column if X had only one, and else one point. */
export function pointsOf(X: unknown, { variables }: Terms): Dense {
  const names = variables.map(({ name }) => name);
  if (isRecord(X)) {
    const varying = names.find((name) => !isValue(X[name]));
    const rows = varying === undefined ? 1 : columnsOf(X, [varying])[0][1].length;
    const columns = names.map((name) => [
      name,
      isValue(X[name]) ? Array(rows).fill(X[name]) : X[name],
    ]);
    return encode(columnsOf(Object.fromEntries(columns), names), variables);
  }
  const isNumeric = variables.every(({ levels }) => !levels);
  if (!isNumeric && (names.length > 1 || isMatrixLike(X)))
    failType('X', `columns by name (${listed(names)}), because the fit has a categorical one`, X);
  if (isMatrixLike(X)) {
    const x = asDense64(X, 'X');
    checkShape(x, 'X', x.rows, names.length);
    return x;
  }
  const list = isValue(X) ? [X] : X;
  if (!isNumeric) return encode(columnsOf(list, names), variables);
  if (names.length === 1) return oneColumn(flagsAsNumbers(list), 'X');
  return { rows: 1, cols: names.length, data: asFloat64(flagsAsNumbers(list), 'X', names.length) };
}
