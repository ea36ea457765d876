// Runs one area in a process of its own.
import { cpus } from 'node:os';
import { info } from 'corvec';
import { pythonVersions, stopPython } from './python.js';
import { saveResults } from './results.js';
import { Suite } from './suite.js';

const [area, only] = process.argv.slice(2);
const { default: benchmark, title, notes } = await import(`../areas/${area}.js`);
const suite = new Suite(only === undefined ? undefined : new RegExp(only));
try {
  await benchmark(suite);
  if (only === undefined) {
    const { simd, threads, blas } = info();
    const peers = Object.entries(await pythonVersions()).map((entry) => entry.join(' '));
    const machine =
      `${cpus()[0].model.trim()}, ${threads} threads, ${simd}; Node ${process.versions.node}; ` +
      `corvec's ${blas.library} (${blas.kernel}); ${peers.join(', ')}`;
    saveResults(area, {
      title,
      notes,
      machine,
      comparisons: suite.comparisons,
      figures: suite.figures,
    });
  }
} finally {
  stopPython();
}
