import { BundleSolver, io, solveSDP } from 'corvec';
import { expect, test } from 'vitest';
import { allClassics } from '../../bench/areas/bundle/classic.ts';
import { BOUNDS, dual } from '../../bench/areas/bundle/duals.ts';
import { graph, MAX_CUT, maxCutDual, SDPLIB } from '../../bench/areas/sdp/graphs.ts';
import { dataPath } from '../support/data.js';

test.each(Object.entries(allClassics()))('%s', (_, { start, oracle, optimum }) => {
  const solver = new BundleSolver({ start });
  solver.add(oracle);
  expect(solver.solve().value).toBeNear(optimum, 2e-6 * (1 + Math.abs(optimum)));
});

test.each(Object.entries(BOUNDS))('the Lagrangian dual of %s', (name, bound) => {
  const { solver, violation } = dual(name);
  expect(solver.solve().value).toBeNear(-bound, 1e-5 * bound);
  expect(violation()).toBeLessThan(1e-3);
});

test.each(['G1', 'G14'])('the max-cut bound of %s', (name) => {
  expect(maxCutDual(...graph(name)).solver.solve().value).toBeNear(
    MAX_CUT[name],
    2e-5 * MAX_CUT[name],
  );
});

test.each(Object.entries(SDPLIB).filter(([name]) => name !== 'maxG32'))(
  'SDPLIB’s %s',
  (name, optimum) => {
    const { status, objective } = solveSDP(io.readSDPA(dataPath(`sdplib/${name}.dat-s`)));
    expect(status).toBe('optimal');
    expect(objective).toBeNear(optimum, 2e-5 * Math.abs(optimum));
  },
);

test.each([
  ['qap6', -381.44],
  ['hinf1', 2.0326],
])('SDPLIB’s %s stops when progress ends, and says how near it is', (name, optimum) => {
  const { objective, gap, primalResidual, iterations } = solveSDP(
    io.readSDPA(dataPath(`sdplib/${name}.dat-s`)),
  );
  expect(objective).toBeNear(optimum, 3e-5 * Math.abs(optimum));
  expect(Math.max(gap, primalResidual)).toBeLessThan(1e-5);
  expect(iterations).toBeLessThan(60);
});
