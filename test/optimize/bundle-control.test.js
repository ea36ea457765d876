import { BundleSolver, oracles, SparseMatrix, vec } from 'corvec';
import { expect, test } from 'vitest';
import { FORMULAS, range } from '../../bench/areas/bundle/classic.ts';
import { absolute, linearOptimum, polyhedral, slackOf } from '../support/convex.js';

const { start, oracle, optimum } = FORMULAS.MAXQUAD;

function maxquad(wrapped = oracle) {
  const solver = new BundleSolver({ start });
  return [solver, solver.add(wrapped, { name: 'quad' })];
}

test('limits and callbacks stop a solve, and the next one goes on', () => {
  const [solver, f] = maxquad();
  expect(solver.solve({ maxOracleCalls: 5 })).toMatchObject({
    status: 'call-limit',
    oracleCalls: 5,
  });
  expect(f.statistics.calls).toBe(5);
  expect(solver.solve({ timeLimit: 0 })).toMatchObject({ status: 'time-limit', oracleCalls: 0 });
  const values = [];
  expect(solver.solve({ onStep: ({ value }) => values.push(value) < 4 }).status).toBe('stopped');
  expect(values).toEqual(values.toSorted((a, b) => b - a));
  expect(solver.solve({ lowerBound: 0 }).status).toBe('bound-reached');
  expect(solver.solve().value).toBeNear(optimum, slackOf(optimum));
  expect(f.statistics.oracleSeconds).toBeGreaterThan(0);
  for (let k = 0; k < 30; k++) expect(solver.solve().status).toBe('optimal');
});

test.each([
  [() => JSON.parse('{'), 'quad failed'],
  [(y) => ({ ...oracle(y), value: NaN }), 'value must be finite'],
  [() => ({ value: 1, subgradient: [1] }), 'must have length 10'],
  [(y) => ({ value: 1, subgradient: y.fill(Infinity) }), 'subgradient[0]'],
  [() => undefined, 'but is undefined'],
  [() => [], 'one cut or more'],
  [async (y) => oracle(y), 'promise'],
])('a failing oracle is named, and the solver goes on from its best point (%#)', (faulty, text) => {
  let calls = 0;
  const [solver] = maxquad((y) => (++calls === 20 ? faulty(y) : oracle(y)));
  expect(() => solver.solve()).toFailWith('ERR_ORACLE', text);
  expect(solver.value).toBe(oracle(solver.point).value);
  expect(solver.value).toBeLessThan(10);
  expect(solver.solve().value).toBeNear(optimum, slackOf(optimum));
});

test('an oracle may change its argument and reuse its result', () => {
  const subgradient = new Float64Array(10);
  const [solver] = maxquad((y) => {
    const result = oracle(y);
    y.fill(NaN);
    subgradient.set(result.subgradient);
    return { value: result.value, subgradient };
  });
  expect(solver.solve().value).toBeNear(optimum, slackOf(optimum));
});

test('solveAsync runs the summands at once, and takes the same steps', async () => {
  let [running, peak] = [0, 0];
  const slow = (f) => async (y) => {
    peak = Math.max(peak, ++running);
    await new Promise(setImmediate);
    running--;
    return f(y);
  };
  const [now, later] = [(f) => f, slow].map((wrap) => {
    const solver = new BundleSolver({ dimension: 5 });
    for (let k = 0; k < 20; k++) solver.add(wrap(polyhedral(9, 5, k).oracle));
    return solver;
  });
  const pending = later.solveAsync({ signal: new AbortController().signal });
  expect(() => later.add(absolute)).toFailWith('ERR_STATE');
  expect(() => later.solve()).toFailWith('ERR_STATE');
  expect((await pending).point).toEqual(now.solve().point);
  expect(peak).toBe(20);
});

test('an abort does not wait for an oracle that hangs', async () => {
  const controller = new AbortController();
  let calls = 0;
  const [solver] = maxquad((y, { signal }) => {
    if (++calls !== 9) return oracle(y);
    expect(signal).toBe(controller.signal);
    return new Promise(() => setImmediate(() => controller.abort()));
  });
  await expect(solver.solveAsync({ signal: controller.signal })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect((await solver.solveAsync()).value).toBeNear(optimum, slackOf(optimum));
});

test('changes between solves give the changed optimum, in fewer calls than a fresh start', () => {
  const [f, g] = [polyhedral(60, 8, 1), polyhedral(10, 8, 2)];
  const problem = { dimension: 8, lower: -5, upper: 5 };
  const solver = new BundleSolver(problem);
  const expectSolves = (functions, changes) => {
    const [result, wanted] = [solver.solve(), linearOptimum(functions, { ...problem, ...changes })];
    expect(result.value).toBeNear(wanted, slackOf(wanted));
    return result.oracleCalls;
  };
  const first = solver.add(f.oracle);
  const fresh = expectSolves([f]);
  const second = solver.add(g.oracle);
  expectSolves([f, g]);
  second.setFactor(0.1);
  expectSolves([f, { ...g, factor: 0.1 }]);
  solver.remove(second);
  expect(() => second.setFactor(1)).toFailWith('ERR_STATE', 'removed');
  expect(expectSolves([f])).toBeLessThan(fresh / 2);

  first.setTransform({ c: range(8, () => 0.25) });
  expect(expectSolves([f])).toBeLessThan(fresh / 2);
  first.setTransform();
  const changes = {
    lower: 0.01,
    linearCost: range(8, () => 0.05),
    constraints: { A: [range(8, () => 1)], rowLower: [1] },
  };
  solver.update(changes);
  expectSolves([f], changes);
  first.clearAggregates();
  expectSolves([f], changes);
  first.clearModel();
  expect(first.primal()).toBeUndefined();
  expectSolves([f], changes);
});

test.each([true, false])(
  'variables can be appended and deleted (with an extender: %s)',
  (extends_) => {
    const whole = polyhedral(60, 8, 3);
    let columns = [0, 1, 2, 3, 4];
    const current = () => ({
      rows: whole.rows.map((row) => columns.map((k) => row[k])),
      b: whole.b,
    });
    const restricted = (y) => {
      const result = whole.oracle(Float64Array.from(range(8, (k) => y[columns.indexOf(k)] ?? 0)));
      return { ...result, subgradient: columns.map((k) => result.subgradient[k]) };
    };
    const extend = (primal, { start, count }) =>
      range(count, (k) =>
        vec.dot(
          primal,
          whole.rows.map((row) => row[start + k]),
        ),
      );
    const solver = new BundleSolver({ dimension: 5 });
    const f = solver.add(restricted, { extend: extends_ ? extend : undefined });
    // 0.01·|y₁ + y₄ − 1|
    solver.add(oracles.norm([[0, 1, 0, 0, 1]], [-1]), { factor: 0.01 });
    const expectSolves = () => {
      const row = columns.map((k) => Number(k === 1 || k === 4));
      const wanted = linearOptimum(
        [current(), { rows: [row, row.map((x) => -x)], b: [-1, 1], factor: 0.01 }],
        { dimension: columns.length },
      );
      expect(solver.solve().value).toBeNear(wanted, slackOf(wanted));
    };
    expectSolves();
    columns = range(8, (k) => k);
    solver.appendVariables(3);
    expect(f.primal() !== undefined).toBe(extends_);
    expectSolves();
    columns = [0, 2, 3, 4, 5, 7];
    solver.deleteVariables([6, 1]);
    expect(f.primal()).toBeDefined();
    expectSolves();
    f.extendPrimals((primal) => [...primal, 2]);
    expect(f.primal()[60]).toBeNear(2, 1e-12);
  },
);

test('a change that fails leaves the solver as it was', () => {
  const solver = new BundleSolver({ start: [1, 2] });
  solver.add((y) => ({ ...absolute(y), primal: [1] }), { extend: () => [1] });
  const f = solver.add((y) => ({ ...absolute(y), primal: [1] }), { extend: () => [NaN] });
  solver.solve();
  const before = JSON.stringify(solver);
  expect(() => solver.appendVariables(1)).toFailWith('ERR_NOT_FINITE', 'extend');
  expect(() => solver.update({ lower: 0, upper: [1] })).toFailWith('ERR_DIMENSION', 'upper');
  expect(() => f.setTransform({ A: [0], b: [1] })).toFailWith('ERR_DIMENSION', 'transform.b');
  expect(() => solver.add(absolute, { transform: { A: [2] } })).toFailWith(
    'ERR_INDEX',
    'transform.A[0]',
  );
  expect(() => solver.add(absolute, { factor: -1 })).toFailWith('ERR_INVALID_VALUE', 'factor');
  expect(() => solver.add(oracles.box([0], [1]))).toFailWith('ERR_DIMENSION', 'takes 1');
  expect(() => solver.add({})).toFailWith('ERR_INVALID_TYPE', 'oracle');
  expect(() => solver.deleteVariables([0, 1])).toFailWith('ERR_EMPTY');
  expect(() => solver.solve({ tol: 1 })).toFailWith('ERR_INVALID_VALUE', 'tol');
  expect(JSON.stringify(solver)).toBe(before);
});

test('a state saved in mid-solve goes on where it was', () => {
  const functions = range(50, (k) => polyhedral(8, 3, k).oracle);
  const solver = new BundleSolver({
    dimension: 6,
    lower: -3,
    upper: 3,
    constraints: { A: [[1, 1, 1, 1, 1, 1]], rowUpper: -1 },
  });
  const sum = solver.addSum({
    factor: 2,
    transform: { A: SparseMatrix.identity(6).scale(2), d: 1 },
  });
  for (const [k, f] of functions.entries())
    sum.add(f, {
      transform: {
        A:
          k % 2
            ? [k % 6, 2, 4]
            : [
                [1, 0, 0, 0, 0, 1],
                [0, 1, 0, 0, 0, 0],
                [0, 0, 1, 1, 0, 0],
              ],
      },
    });
  let saved;
  const whole = solver.solve({ maxOwnModels: 5, onStep: () => (saved = JSON.stringify(solver)) });
  const restored = BundleSolver.restore(saved, functions);
  const rest = restored.solve();
  expect(rest.value).toBeNear(whole.value, slackOf(whole.value));
  expect(rest.oracleCalls).toBeLessThan(whole.oracleCalls / 2);
  expect(restored.functions.map((f) => f.name)).toEqual(solver.functions.map((f) => f.name));
  expect(() => BundleSolver.restore(saved, functions.slice(1))).toFailWith(
    'ERR_DIMENSION',
    '50 oracles',
  );
  expect(() => BundleSolver.restore({ ...solver.save(), version: 2 }, functions)).toFailWith(
    'ERR_FORMAT_VERSION',
  );
});
