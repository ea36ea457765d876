import { readdirSync, readFileSync } from 'node:fs';
import { Matrix, SymmetricEigenSolver, SymmetricMatrix } from 'corvec';
import { describe, expect, test } from 'vitest';
import { dataPath, uniform } from '../support/data.js';
import { EPS, eigenErrors } from '../support/matrices.js';

const numbersIn = (file) =>
  readFileSync(dataPath(`stcollection/${file}`), 'latin1')
    .trim()
    .split(/\s+/)
    .map(Number);

describe.each(readdirSync(dataPath('stcollection')).filter((file) => file.endsWith('.dat')))(
  '%s',
  (file) => {
    const [n, ...entries] = numbersIn(file);
    const exact = Float64Array.from(numbersIn(file.replace('.dat', '.eig')).slice(1)).sort();
    const norm = Math.max(-exact[0], exact[n - 1]);
    const given = new SymmetricMatrix(n);
    for (let k = 0; k < n; k++) {
      given.set(k, k, entries[3 * k + 1]);
      if (k + 1 < n) given.set(k + 1, k, entries[3 * k + 2]);
    }

    test.each(['as given', 'rotated'])('%s', (form) => {
      const s =
        form === 'rotated'
          ? given.congruence(new Matrix(n, n, uniform(n * n, 1, -1, 1)).qr().q)
          : given;
      const solver = new SymmetricEigenSolver(s);
      const tolerance = (1e-14 + 4 * n * EPS) * norm;
      const k = Math.ceil(n / 12);
      const middle = exact[n >> 1];
      const between = (low, high) => exact.filter((value) => value >= low && value <= high).length;
      for (const source of [s, solver]) {
        for (const [query, expected] of [
          [{}, exact],
          [{ largest: k }, exact.slice(n - k)],
          [{ smallest: k }, exact.slice(0, k)],
          [{ largest: 1 }, exact.slice(n - 1)],
        ]) {
          const pairs = source.eigen(query);
          expect(pairs.values).toBeNear(expected, tolerance);
          expect(source.eigen({ ...query, vectors: false }).values).toBeNear(expected, tolerance);
          expect(eigenErrors(s, pairs)).toBeLessThan(4);
        }
        for (const query of [{ above: middle }, { range: [middle, exact[(n >> 1) + k]] }]) {
          const [low, high] = query.range ?? [middle, Infinity];
          const pairs = source.eigen(query);
          expect(eigenErrors(s, pairs)).toBeLessThan(4);
          expect(pairs.values.length).toBeGreaterThanOrEqual(
            between(low + tolerance, high - tolerance),
          );
          expect(pairs.values.length).toBeLessThanOrEqual(
            between(low - tolerance, high + tolerance),
          );
        }
      }
    });
  },
);
