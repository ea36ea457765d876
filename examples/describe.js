// npm start [-- file.csv]
// Prints how a table was read, its column statistics, a histogram, its principal components and its unusual rows.
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { histogram, info, io, MultivariateNormal, pca, vec } from 'corvec';

const SAMPLE = fileURLToPath(
  new URL('../node_modules/vega-datasets/data/seattle-weather.csv', import.meta.url),
);

/** @param {(string | number)[][]} rows */
function printTable(rows) {
  const cells = rows.map((row) =>
    row.map((cell) =>
      String(
        typeof cell === 'string' || Number.isInteger(cell) ? cell : Number(cell.toPrecision(4)),
      ),
    ),
  );
  const widths = cells[0].map((_, j) => Math.max(...cells.map((row) => row[j].length)));
  for (const row of cells)
    console.log(
      row
        .map((cell, j) => (j === 0 ? cell.padEnd(widths[j]) : cell.padStart(widths[j])))
        .join('  '),
    );
}

/**
 * @param {string} name
 * @param {Float64Array} values
 */
function printHistogram(name, values) {
  console.log(`\nHistogram of ${name}`);
  const { counts, edges } = histogram(values, { bins: 10 });
  const bar = (/** @type {number} */ count) =>
    '█'.repeat(Math.ceil((40 * count) / vec.max(counts))).padEnd(40);
  printTable(
    Array.from(counts, (count, k) => ['', edges[k], 'to', edges[k + 1], count, bar(count)]),
  );
}

/** @param {import('corvec').Table} table */
function printStructure({ matrix, names }) {
  const complete = [...Array(matrix.rows).keys()].filter((i) =>
    matrix.row(i).every(Number.isFinite),
  );
  if (complete.length < 3) return;
  const whole = matrix.selectRows(complete);
  const varying = [...names.keys()].filter((j) => vec.std(whole.col(j)) > 0);
  if (varying.length < 2) return;
  const [data, labels] = [whole.selectCols(varying), varying.map((j) => names[j])];

  const count = Math.min(3, data.cols, data.rows - 1);
  const { components, explainedVarianceRatio: shares } = pca(data, {
    standardize: true,
    components: count,
  });
  console.log('\nPrincipal components of the standardised columns');
  printTable([
    ['', ...Array.from(shares, (_, k) => `PC${k + 1}`)],
    ['variance', ...Array.from(shares, (share) => `${(100 * share).toFixed(1)}%`)],
    ...labels.map((name, j) => [
      name,
      ...Array.from(components.col(j), (loading) => loading.toFixed(2)),
    ]),
  ]);

  const distances = MultivariateNormal.fit(data).mahalanobis(data);
  const farthest = [...vec.argsort(distances).subarray(-3)].reverse();
  console.log('\nMost unusual rows, by Mahalanobis distance');
  printTable([
    ['row', 'distance', ...labels.slice(0, 6)],
    ...farthest.map((i) => [complete[i] + 1, distances[i], ...data.row(i).subarray(0, 6)]),
  ]);
}

/** @param {import('corvec').Table} table */
function printLayout({ layout, titles, textColumns }) {
  const { delimiter, decimal, headerLine, lines, comments, hints } = layout;
  const words = new Map([
    ['', 'none'],
    [' ', 'blanks'],
    ['\t', 'tab'],
  ]);
  const list = (/** @type {string[]} */ items) =>
    items
      .slice(0, 8)
      .map((item) => JSON.stringify(item.slice(0, 60)))
      .join(', ') + (items.length > 8 ? ', …' : '');
  const facts = [
    ['delimiter', words.get(delimiter) ?? `'${delimiter}'`],
    ['decimal mark', `'${decimal}'`],
    ['names', headerLine > 0 ? `line ${headerLine}` : 'none'],
    [
      'lines',
      Object.entries(lines)
        .filter(([, count]) => count > 0)
        .map(([part, count]) => `${count} ${part}`)
        .join(', '),
    ],
    ['titles', list(titles)],
    ['comments', list(comments)],
    ['columns left out', list(textColumns)],
    ...hints.slice(0, 8).map((hint) => ['', hint]),
  ];
  for (const [name, fact] of facts) if (fact !== '') console.log(`  ${name.padEnd(18)}${fact}`);
  console.log();
}

/** @param {string} path */
function describe(path) {
  const table = io.readTable(path);
  const { matrix, names } = table;
  console.log(`${basename(path)}: ${matrix.rows} rows`);
  printLayout(table);
  const columns = names
    .map((name, j) => ({ name, values: matrix.col(j).filter(Number.isFinite) }))
    .filter(({ values }) => values.length > 0);
  printTable([
    ['column', 'count', 'mean', 'std', 'min', 'median', 'max'],
    ...columns.map(({ name, values: x }) => [
      name,
      x.length,
      vec.mean(x),
      x.length > 1 ? vec.std(x) : '',
      vec.min(x),
      vec.quantile(x, 0.5),
      vec.max(x),
    ]),
  ]);
  const shown = columns[Math.min(1, columns.length - 1)];
  if (shown) printHistogram(shown.name, shown.values);
  printStructure(table);
  const { simd, threads, blas } = info();
  console.log(
    `\nSIMD level ${simd}, ${threads} threads, ${blas.library} with its ${blas.kernel || 'own'} kernel (${blas.origin})`,
  );
}

try {
  // npm runs scripts in the package's folder, but the path is meant from the user's.
  process.chdir(process.env.INIT_CWD ?? '.');
  describe(process.argv[2] ?? SAMPLE);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
