import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

// A launcher for an emulated or sanitized Node. Vitest forks whatever execPath names.
const launcher = process.env.CORVEC_TEST_NODE;
if (launcher) process.execPath = launcher;

const shared = {
  // Tests run the built package as Node loads it, each file in a process of its own.
  server: { deps: { external: [/\/dist\//] } },
  setupFiles: ['test/support/setup.js'],
  pool: 'forks',
  testTimeout: launcher ? 1_200_000 : 120_000,
  hookTimeout: 300_000,
};

const best = execFileSync(process.execPath, ['--print', "require('corvec').info().simd"], {
  encoding: 'utf8',
}).trim();
const levels = best === 'neon' ? ['neon', 'scalar'] : ['avx512', 'avx2', 'sse4', 'scalar'];

// Files named *.simd.test.js run once more at each level below the best one.
const lowerLevels = levels.slice(levels.indexOf(best) + 1).map((level) => ({
  test: {
    ...shared,
    name: `unit-${level}`,
    include: ['test/**/*.simd.test.js'],
    env: { CORVEC_SIMD: level },
  },
}));

const hasOpenMP = existsSync('CMakeLists.txt'); // a released binary has none
const APART = ['conformance', 'package', 'soak', 'platforms', 'electron'];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.js'],
          exclude: APART.map((name) => `test/${name}/**`),
        },
      },
      ...lowerLevels,
      {
        test: {
          ...shared,
          name: 'unit-openmp',
          include: ['test/runtime/{threads,blas}.test.js'],
          env: { CORVEC_THREADS: 'openmp' },
          exclude: hasOpenMP ? [] : ['**'],
        },
      },
      ...APART.map((name) => ({
        test: { ...shared, name, include: [`test/${name}/**/*.test.js`], testTimeout: 900_000 },
      })),
    ],
  },
});
