import { SparseMatrix, vec } from 'corvec';
import { expect, test } from 'vitest';
import {
  convectionDiffusion,
  irregularMesh,
  laplacian,
  shiftedLaplacian,
} from '../../bench/areas/sparse/matrices.ts';
import { uniform } from '../support/data.js';

test('a dissected cube has the determinant of its known eigenvalues, and little fill', () => {
  const side = 26;
  const p = laplacian(side, 3);
  const factor = p.cholesky();
  const wave = (k) => 2 - 2 * Math.cos((((Math.floor(k) % side) + 1) * Math.PI) / (side + 1));
  const logs = vec
    .ramp(p.rows)
    .map((k) => Math.log(wave(k) + wave(k / side) + wave(k / side ** 2)));
  expect(factor.logDeterminant().log).toBeNear(vec.sum(logs), 1e-8);
  const x = uniform(p.rows, 1);
  expect(factor.solve(p.matmul(x))).toBeNear(x, 1e-11);
  // Minimum degree leaves over 160 entries in a column.
  expect(factor.nonzeros).toBeLessThan(140 * p.rows);
});

test('a mesh with a hub, which only METIS can cut, gets one order from concurrent calls', async () => {
  const grid = laplacian(35, 3);
  const spokes = vec.ramp(Math.floor(grid.rows / 8), 1, 8);
  const [hub, weights] = [new Int32Array(spokes.length), uniform(spokes.length, 3)];
  const links = SparseMatrix.fromTriplets(grid.rows, grid.rows, hub, spokes, weights);
  const p = grid.add(shiftedLaplacian(links.add(links.transpose())));
  const x = uniform(p.rows, 1);
  const factors = await Promise.all([p.choleskyAsync(), p.choleskyAsync()]);
  expect(factors[0].nonzeros).toBe(factors[1].nonzeros);
  // Minimum degree leaves about 260 entries in a column.
  expect(factors[0].nonzeros).toBeLessThan(200 * p.rows);
  for (const factor of factors) expect(factor.solve(p.matmul(x))).toBeNear(x, 1e-11);
});

test('an irregular mesh is dissected', () => {
  const p = irregularMesh(24);
  const [factor, x] = [p.cholesky(), uniform(p.rows, 1)];
  expect(factor.solve(p.matmul(x))).toBeNear(x, 1e-11);
  // Minimum degree leaves over 200 entries in a column.
  expect(factor.nonzeros).toBeLessThan(180 * p.rows);
});

test('a bad pivot ends the tasks that wait for it', () => {
  const p = laplacian(16, 3);
  for (const row of [0, 2000, p.rows - 1]) {
    const dent = SparseMatrix.fromTriplets(p.rows, p.rows, [row], [row], [-5.9]);
    expect(() => p.add(dent).cholesky()).toFailWith('ERR_NOT_POSITIVE_DEFINITE', 'pivot');
  }
});

test('an abort ends a factorisation', async () => {
  for (const [p, method] of [
    [laplacian(30, 3), 'choleskyAsync'],
    [convectionDiffusion(30, 3, 1), 'luAsync'],
  ]) {
    const controller = new AbortController();
    const pending = p[method]({ signal: controller.signal });
    controller.abort();
    await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
  }
});
