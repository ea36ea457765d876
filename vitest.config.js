import { execFileSync } from 'node:child_process';
import { defineConfig } from 'vitest/config';

const shared = {
  // Tests run the built package as Node loads it, each file in a process of its own.
  server: { deps: { external: [/\/dist\//] } },
  setupFiles: ['test/support/setup.js'],
  pool: 'forks',
  testTimeout: 120_000,
  hookTimeout: 300_000,
};

const best = execFileSync(process.execPath, ['--print', "require('corvec').info().simd"], {
  encoding: 'utf8',
}).trim();
const levels = process.arch === 'x64' ? ['avx512', 'avx2', 'sse4', 'scalar'] : ['neon', 'scalar'];

// Files named *.simd.test.js run once more at each level below the best one.
const lowerLevels = levels.slice(levels.indexOf(best) + 1).map((level) => ({
  test: {
    ...shared,
    name: `unit-${level}`,
    include: ['test/**/*.simd.test.js'],
    env: { CORVEC_SIMD: level },
  },
}));

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.js'],
          exclude: ['test/conformance/**', 'test/package/**'],
        },
      },
      ...lowerLevels,
      { test: { ...shared, name: 'conformance', include: ['test/conformance/**/*.test.js'] } },
    ],
  },
});
