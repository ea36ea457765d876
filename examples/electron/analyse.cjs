// Runs in a utility process: reads the table that its argument names, and posts what the page draws.
const { basename } = require('node:path');
const { correlationAsync, histogramAsync, io, vec } = require('corvec');

/**
 * @typedef {{ name: string, counts: Float64Array, edges: Float64Array }} Column
 * @typedef {{ names: string[], shares: number[], loadings: number[][], points: number[][] }} Components
 * @typedef {{ file: string, rows: number, columns: Column[], components?: Components }} Analysis
 * @typedef {Analysis | { error: string }} Outcome
 */

const MOST_POINTS = 5000;

/**
 * The first two principal components of the standardised columns, from the rows without gaps.
 * @param {import('corvec').Table} table
 * @returns {Promise<Components | undefined>}
 */
async function principalComponents({ matrix, names }) {
  const whole = matrix.filterRows(vec.isFinite(matrix.sum({ by: 'row' })));
  const varying = vec.nonzero(vec.greater(whole.std({ by: 'column' }), 0));
  if (varying.length < 2) return undefined;
  const data = whole.selectCols(varying);
  const { values, vectors } = await (await correlationAsync(data)).eigenAsync({
    largest: 2,
    order: 'descending',
  });
  const count = Math.min(data.rows, MOST_POINTS);
  const sample = data.selectRows(vec.floor(vec.ramp(count, 0, data.rows / count)));
  const scores = sample
    .sub(data.mean({ by: 'column' }))
    .div(data.std({ by: 'column' }))
    .matmul(vectors);
  return {
    names: Array.from(varying, (j) => names[j]),
    shares: Array.from(values, (value) => value / data.cols),
    loadings: vectors.toArray(),
    points: scores.toArray(),
  };
}

/**
 * @param {string} path
 * @returns {Promise<Analysis>}
 */
async function analyse(path) {
  const table = await io.readTableAsync(path);
  const columns = table.names.map(async (name, j) => {
    const values = table.matrix.col(j);
    const { counts, edges } = await histogramAsync(vec.filter(values, vec.isFinite(values)), {
      bins: 30,
    });
    return { name, counts, edges };
  });
  return {
    file: basename(path),
    rows: table.matrix.rows,
    columns: await Promise.all(columns),
    components: await principalComponents(table),
  };
}

analyse(process.argv[2])
  .catch((error) => ({ error: error.message }))
  .then((outcome) => process.parentPort.postMessage(outcome));
