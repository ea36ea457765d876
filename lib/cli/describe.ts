// Prints how a table was read, its columns, a histogram, its principal components and its unusual rows.
import { basename } from 'node:path';
import {
  groupBy,
  histogram,
  io,
  Matrix,
  MultivariateNormal,
  pca,
  type TableLayout,
  vec,
} from '../index.js';
import { type Cell, printable, printTable, shortened } from './print.js';

interface Column<Values> {
  name: string;
  values: Values;
}

/** The cost of the principal components grows with the cube of the number of columns. */
const MAX_ANALYSED_COLUMNS = 500;
const MAX_LISTED = 8;

const DELIMITER_NAMES = new Map([
  ['', 'none'],
  [' ', 'blanks'],
  ['\t', 'tab'],
]);

const varies = (x: Float64Array) => x.length > 0 && vec.min(x) < vec.max(x);

function printLayout(layout: TableLayout, titles: string[]): void {
  const { delimiter, decimal, headerLine, lines, comments, hints } = layout;
  const list = (items: string[]) => {
    const quoted = items.slice(0, MAX_LISTED).map((item) => `"${shortened(item, 60)}"`);
    return quoted.join(', ') + (items.length > MAX_LISTED ? ', …' : '');
  };
  const counts = Object.entries(lines).filter(([, count]) => count > 0);
  const facts = [
    ['delimiter', DELIMITER_NAMES.get(delimiter) ?? `'${delimiter}'`],
    ['decimal mark', `'${decimal}'`],
    ['names', headerLine > 0 ? `line ${headerLine}` : 'none'],
    ['lines', counts.map(([part, count]) => `${count} ${part}`).join(', ')],
    ['titles', list(titles)],
    ['comments', list(comments)],
    ...hints.slice(0, MAX_LISTED).map((hint) => ['hint', hint]),
  ];
  for (const [name, fact] of facts)
    if (fact !== '') console.log(`  ${name.padEnd(14)}${printable(fact)}`);
}

function printNumbers(columns: Column<Float64Array>[]): void {
  const statistics = (x: Float64Array): Cell[] =>
    x.length === 0
      ? Array(5).fill('')
      : [vec.mean(x), x.length > 1 ? vec.std(x) : '', vec.min(x), vec.quantile(x, 0.5), vec.max(x)];
  console.log();
  printTable([
    ['column', 'count', 'mean', 'std', 'min', 'median', 'max'],
    ...columns.map(({ name, values }) => [name, values.length, ...statistics(values)]),
  ]);
}

function printTexts(columns: Column<string[]>[]): void {
  const summary = (cells: string[]): Cell[] => {
    const filled = cells.filter((cell) => cell !== '');
    if (filled.length === 0) return [0, 0, '', ''];
    const { keys, counts } = groupBy(filled);
    const commonest = vec.argmax(counts);
    return [filled.length, keys.length, keys[commonest], counts[commonest]];
  };
  console.log();
  printTable([
    ['text column', 'count', 'distinct', 'most common', 'times'],
    ...columns.map(({ name, values }) => [name, ...summary(values)]),
  ]);
}

function printHistogram({ name, values }: Column<Float64Array>): void {
  const { counts, edges } = histogram(values, { bins: 10 });
  const bar = (count: number) => '█'.repeat(Math.ceil((40 * count) / vec.max(counts)));
  // Enough digits to tell the edges apart, as for times that are far from 0.
  const size = Math.max(Math.abs(edges[0]), Math.abs(edges[10]));
  const digits = Math.min(17, 3 + Math.floor(Math.log10(size / (edges[1] - edges[0]))));
  const edge = (k: number) => String(Number(edges[k].toPrecision(digits)));
  console.log(`\nHistogram of ${printable(shortened(name))}`);
  printTable(
    Array.from(counts, (count, k) => [bar(count), count, 'from', edge(k), 'to', edge(k + 1)]),
  );
}

/** The indices of the rows that have a finite number in every column. */
function completeRows(columns: Column<Float64Array>[], rows: number): Int32Array {
  const isComplete = new Uint8Array(rows).fill(1);
  for (const { values } of columns)
    for (let i = 0; i < rows; i++) if (!Number.isFinite(values[i])) isComplete[i] = 0;
  return vec.nonzero(isComplete);
}

function printStructure(columns: Column<Float64Array>[], rows: number): void {
  const analysed = columns.slice(0, MAX_ANALYSED_COLUMNS);
  const complete = completeRows(analysed, rows);
  if (complete.length < 3) return;
  const varying = analysed
    .map(({ name, values }) => ({ name, values: vec.take(values, complete) }))
    .filter(({ values }) => varies(values));
  if (varying.length < 2) return;
  const data = Matrix.fromColumns(varying.map(({ values }) => values));
  const names = varying.map(({ name }) => name);

  const { components, explainedVarianceRatio } = pca(data, { standardize: true });
  const ratios = [...explainedVarianceRatio.subarray(0, Math.min(3, data.rows - 1))];
  const which = analysed.length < columns.length ? `first ${analysed.length} ` : '';
  console.log(`\nPrincipal components of the ${which}standardised columns`);
  printTable([
    ['', ...ratios.map((_, k) => `PC${k + 1}`)],
    ['variance', ...ratios.map((ratio) => `${(100 * ratio).toFixed(1)}%`)],
    ...names.map((name, j) => [name, ...ratios.map((_, k) => components.get(k, j).toFixed(2))]),
  ]);

  // With no more rows than this, all are equally far from their mean.
  if (data.rows <= data.cols + 1) return;
  const distances = MultivariateNormal.fit(data).mahalanobis(data);
  const farthest = [...vec.argsort(distances).subarray(-3)].reverse();
  console.log('\nMost unusual rows, by Mahalanobis distance');
  printTable([
    ['row', 'distance', ...names.slice(0, 6)],
    ...farthest.map((i) => [complete[i] + 1, distances[i], ...data.row(i).subarray(0, 6)]),
  ]);
}

export function describe(path: string): void {
  const { columns, names, rows, layout, titles } = io.readColumns(path);
  const numbers: Column<Float64Array>[] = [];
  const texts: Column<string[]>[] = [];
  for (const name of names) {
    const values = columns[name];
    if (Array.isArray(values)) texts.push({ name, values });
    else numbers.push({ name, values });
  }
  const finite = numbers.map(({ name, values }) => ({
    name,
    values: values.filter(Number.isFinite),
  }));

  console.log(`${printable(basename(path))}: ${rows} rows`);
  printLayout(layout, titles);
  if (finite.length > 0) printNumbers(finite);
  if (texts.length > 0) printTexts(texts);
  // The first column is often only an index.
  const [first, second = first] = finite.filter(({ values }) => varies(values));
  if (second) printHistogram(second);
  printStructure(
    numbers.filter((_, j) => finite[j].values.length > 0),
    rows,
  );
}
