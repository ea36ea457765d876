import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { io, Matrix, Random, type SparseMatrix, vec } from 'corvec';
import { uniform } from '../harness/data.js';
import { peakMegabytes } from '../harness/memory.js';
import type { Suite } from '../harness/suite.js';
import { laplacian } from './sparse/matrices.js';

export const title = 'Files';
export const notes = `
Files are in the page cache. The CSV files have ten columns of normal numbers. corvec's writers also
wait for the disk (\`fsync\`), and NumPy's don't. Both Matrix Market readers end with compressed rows.
The \`.npy\` rows also check the exchange: each side reads the other's file.
`;

async function tables(suite: Suite, folder: string): Promise<void> {
  for (const [precision, rows] of [
    [17, 5e5],
    [6, 1.09e6],
  ]) {
    const path = join(folder, 'table.csv');
    const matrix = new Matrix(rows, 10, new Random(1).normal(rows * 10));
    io.writeTable(path, matrix, { precision });
    const name = `${Math.round(statSync(path).size / 1e6)} MB of CSV, ${precision} digits`;
    await suite.compare(`reading ${name}`, () => ({
      inputs: { path },
      run: () => io.readTable(path).matrix,
      tolerance: 0,
      peers: { NumPy: { python: "np.loadtxt(path, delimiter=',')", target: 4 } },
    }));
    if (precision < 17) continue;
    if (suite.wants('peak memory')) {
      suite.record({
        name: `peak memory reading ${name}`,
        value: peakMegabytes('', `io.readTable(${JSON.stringify(path)})`),
        unit: 'MB',
        atMost: (statSync(path).size + 2 * matrix.data.byteLength) / 1e6,
      });
    }
    await suite.compare(`writing ${name}`, () => ({
      inputs: { path, matrix },
      run: () => io.writeTable(path, matrix),
      output: () => io.readTable(path).matrix,
      tolerance: 0,
      peers: {
        NumPy: {
          python: "np.savetxt(path, matrix, '%.17g', ',')",
          output: "np.loadtxt(path, delimiter=',')",
          target: 5,
        },
      },
    }));
  }
}

async function others(suite: Suite, folder: string): Promise<void> {
  const path = join(folder, 'data');
  await suite.compare('reading Matrix Market, 5·10⁶ entries', () => {
    const x = uniform(1e6, 1);
    io.writeMatrixMarket(`${path}.mtx`, laplacian(1000).scaleRows(x));
    return {
      inputs: { path, x },
      run: () => io.readMatrixMarket(`${path}.mtx`) as SparseMatrix,
      output: (p) => p.matmul(x),
      peers: {
        SciPy: {
          python: "mmread(path + '.mtx').tocsr()",
          setup: 'from scipy.io import mmread',
          output: 'result @ x',
          target: 1,
        },
      },
    };
  });
  const matrix = new Matrix(1e4, 1250, vec.ramp(1.25e7));
  await suite.compare('recalling 100 MB', () => {
    io.store(path, matrix);
    return {
      run: () => io.recall(path),
      tolerance: 0,
      peers: {
        'fs.readFileSync': { run: () => new Float64Array(readFileSync(path).buffer), target: 0.9 },
      },
    };
  });
  await suite.compare('reading 100 MB of `.npy`', () => {
    io.writeNpy(`${path}.npy`, matrix);
    const setup = "np.save(path + '.npy', np.load(path + '.npy'))";
    return {
      inputs: { path },
      run: () => io.readNpy(`${path}.npy`),
      tolerance: 0,
      peers: { NumPy: { python: "np.load(path + '.npy')", setup } },
    };
  });
  if (suite.wants('.npy') && (io.readNpy(`${path}.npy`) as Matrix).sub(matrix).norm() !== 0)
    throw new Error("NumPy's file was misread");
}

export default async function benchmark(suite: Suite): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'corvec-bench-'));
  try {
    await tables(suite, folder);
    await others(suite, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
