import { io, QPSolver, Random, solveQP, solveQPAsync, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { needs } from '../support/host.js';
import { inProcess, node } from '../support/process.js';

const KNAPSACK = {
  c: [8, 11, 6, 4],
  maximize: true,
  A: [[5, 7, 4, 3]],
  rowUpper: 14,
  lower: 0,
  upper: 1,
  integer: true,
};

/**
 * Cornuéjols and Dawande's market split, with slacks. Whole points are easy to find, the bound stays
 * at 0, and no search ends within hours.
 */
function marketSplit() {
  const [m, n] = [6, 50];
  let seed = 1;
  const draw = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % 100;
  };
  const rows = Array.from({ length: m }, () => Array.from({ length: n }, draw));
  const halves = rows.map((row) => Math.floor(row.reduce((a, b) => a + b) / 2));
  const slacks = (i) =>
    Array.from({ length: 2 * m }, (_, k) => (k >> 1 === i ? 1 - 2 * (k % 2) : 0));
  return {
    c: [...Array(n).fill(0), ...Array(2 * m).fill(1)],
    A: rows.map((row, i) => [...row, ...slacks(i)]),
    rowLower: halves,
    rowUpper: halves,
    lower: 0,
    upper: [...Array(n).fill(1), ...Array(2 * m).fill(null)],
    integer: Array.from({ length: n }, (_, j) => j),
  };
}

const PRELUDE = `const corvec = require('corvec'); const hard = (${marketSplit})();`;

function expectWholePoint(problem, { x, objective, bound, rowValues }) {
  expect(problem.integer.every((j) => x[j] === 0 || x[j] === 1)).toBe(true);
  expect(problem.A.map((row) => vec.dot(row, x))).toBeNear(problem.rowLower, 1e-8);
  expect(rowValues).toBeNear(problem.rowLower, 1e-8);
  expect(objective).toBeNear(vec.dot(problem.c, x), 1e-9);
  expect(bound).toBeLessThan(objective);
}

/** The best objective over all whole values, each with the best value of the last variable. */
function enumerate({ c, A, rowLower, rowUpper, lower, upper }) {
  const last = c.length - 1;
  const extend = (x) => {
    const j = x.length;
    if (j < last) {
      const count = Math.floor(upper[j]) - Math.ceil(lower[j]) + 1;
      return Math.min(
        ...Array.from({ length: count }, (_, k) => extend([...x, Math.ceil(lower[j]) + k])),
      );
    }
    let [low, high] = [lower[last], upper[last]];
    for (const [i, row] of A.entries()) {
      const rest = vec.dot(row, [...x, 0]);
      if (row[last] === 0 && (rest < rowLower[i] || rest > rowUpper[i])) return Infinity;
      if (row[last] === 0) continue;
      const ends = [rowLower[i], rowUpper[i]].map((limit) => (limit - rest) / row[last]);
      [low, high] = [Math.max(low, Math.min(...ends)), Math.min(high, Math.max(...ends))];
    }
    return low > high ? Infinity : vec.dot(c, [...x, c[last] > 0 ? low : high]);
  };
  return extend([]);
}

describe('answers', () => {
  test('agree with enumeration, in any units', () => {
    const random = new Random(34);
    const whole = (count, low, high) =>
      Array.from(random.uniform(count), (u) => low + Math.floor(u * (high - low + 1)));
    const seen = new Set();
    for (let round = 0; round < 120; round++) {
      const [n, m] = [2 + (round % 4), 1 + (round % 3)];
      const rowLower = whole(m, -12, 6);
      const plain = {
        c: whole(n, -9, 9),
        A: Array.from({ length: m }, () => whole(n, -6, 6)),
        rowLower,
        rowUpper: whole(m, 0, 3).map((k, i) => rowLower[i] + [0, 1, 7, Infinity][k]),
        lower: whole(n, -5, 1).map((k) => k / 2),
        upper: whole(n, 2, 5).map((k) => k / 2),
      };
      const best = enumerate(plain);
      const [money, unit, ...rows] = whole(m + 2, -12, 12).map((k) => (round % 2 ? 10 ** k : 1));
      const size = (j) => (j === n - 1 ? unit : 1);
      const sign = round % 5 === 0 ? -1 : 1;
      const { status, objective, bound, x } = solveQP({
        c: plain.c.map((cost, j) => sign * money * cost * size(j)),
        maximize: sign < 0,
        A: plain.A.map((row, i) => row.map((a, j) => a * rows[i] * size(j))),
        rowLower: plain.rowLower.map((limit, i) => limit * rows[i]),
        rowUpper: plain.rowUpper.map((limit, i) => limit * rows[i]),
        lower: plain.lower.map((limit, j) => limit / size(j)),
        upper: plain.upper.map((limit, j) => limit / size(j)),
        integer: Array.from({ length: n - 1 }, (_, j) => j),
      });
      seen.add(status);
      expect([round, status]).toEqual([round, best < Infinity ? 'optimal' : 'infeasible']);
      expect([objective, bound].map((value) => (sign * value) / money)).toBeNear(
        [best, best],
        1e-5,
      );
      if (best < Infinity) expect(x.subarray(0, -1).every(Number.isInteger)).toBe(true);
    }
    expect(seen.size).toBe(2);
  });

  test('have the objective with its offset, the rows, and no multipliers', () => {
    const result = solveQP({ ...KNAPSACK, offset: 100 });
    expect(result).toMatchObject({ status: 'optimal', objective: 121, primalResidual: 0 });
    expect([[...result.x], [...result.rowValues], [...result.rowDuals]]).toEqual([
      [0, 1, 1, 1],
      [14],
      [NaN],
    ]);
    expect([result.bound, result.gap]).toBeNear([121, 0], 1e-9);
  });

  test('need no rows, and round the bounds inwards', () => {
    const { x } = solveQP({
      c: [1, -1, -1],
      lower: -0.5,
      upper: [9, 2.7, 0.3 / 0.1],
      integer: true,
    });
    expect([...x]).toEqual([0, 2, 3]);
    expect(solveQP({ c: [1], lower: 0.2, upper: 0.8, integer: true }).status).toBe('infeasible');
  });

  test('take no large finite number for infinite', () => {
    const costly = solveQP({ ...KNAPSACK, c: KNAPSACK.c.map((value) => value * 1e25) });
    expect([...costly.x]).toEqual([0, 1, 1, 1]);
    const far = solveQP({ c: [1, 1], A: [[1, 0]], rowLower: 3e21, lower: [0, 0.5], integer: [1] });
    expect([far.status, ...far.x]).toEqual(['optimal', 3e21, 1]);
  });

  test.each([2 ** 31 - 1, 1e12, 1e15])('are the same under a far limit of %d', (far) => {
    const cover = {
      c: [31, 13, 69, 36, 61, 71, 90, 39],
      A: [
        [1, 4, 23, 14, 16, 7, 2, 21],
        [21, 29, 12, 16, 25, 2, 2, 16],
        [21, 1, 12, 3, 13, 21, 18, 28],
        [26, 16, 3, 20, 13, 22, 28, 23],
      ],
      rowLower: [297, 887, 678, 703],
      lower: 0,
      integer: true,
    };
    const { objective } = solveQP(cover);
    expect(solveQP({ ...cover, rowUpper: far })).toMatchObject({ status: 'optimal', objective });
    expect(solveQP({ ...cover, upper: far })).toMatchObject({ status: 'optimal', objective });
  });

  test('meet a far limit that matters', () => {
    const problem = { c: [2, 1], maximize: true, A: [[1, 1]], lower: 0, integer: true };
    expect([...solveQP({ ...problem, rowUpper: 5e9 + 0.5 }).x]).toEqual([5e9, 0]);
    expect([...solveQP({ ...problem, rowUpper: 5e9, upper: [3e9, null] }).x]).toEqual([3e9, 2e9]);
    const forced = { ...problem, c: [-1, -2], rowLower: 5e9 };
    expect([...solveQP({ ...forced, upper: [3e9, null] }).x]).toEqual([3e9, 2e9]);
    expect(solveQP({ ...forced, upper: 2e9 }).status).toBe('infeasible');
  });

  test.each([1e6, 1e9, 1e12, 1e18])('let nothing through a closed big M of %d', (M) => {
    // Making x costs 1 and a set-up of 50, and buying z costs 20. Seven are needed.
    const A = [
      [0, 1, 1],
      [-M, 1, 0],
    ];
    const problem = {
      A,
      rowLower: [7, null],
      rowUpper: [null, 0],
      lower: 0,
      upper: [1, null, null],
      integer: [0],
    };
    expect(solveQP({ ...problem, c: [50, 1, 20] }).x).toBeNear([1, 7, 0], 1e-9);
    expect(solveQP({ ...problem, c: [500, 1, 20] }).x).toBeNear([0, 0, 7], 1e-9);
  });

  test.each([[true], [[0, 1]]])('ignore a rounding error in A, with integer: %j', (integer) => {
    const A = [
      [1, 1, 0.1 + 0.2 - 0.3],
      [1, 0, 1],
    ];
    const { status, x } = solveQP({ c: [-4, -2, -1], A, rowUpper: [2, 10], lower: 0, integer });
    expect([status, ...x]).toEqual(['optimal', 2, 0, 8]);
  });

  test('do not exceed a capacity of a gigabyte by a byte', () => {
    const A = [[467759094, 383747378, 593164482, 852358999]];
    const { status, x } = solveQP({ ...KNAPSACK, c: [57, 53, 62, 97], A, rowUpper: 1236106376 });
    expect([status, ...x]).toEqual(['optimal', 1, 0, 1, 0]);
  });

  test('order three jobs under a big M, each in its own unit of time', () => {
    // The jobs may start at hours 8, 4 and 15. The best order starts them at 13, 4 and 23.
    const { status, objective } = solveQP({
      c: [0.0009, 0.0006, 5000, 0, 0, 0],
      A: [
        [-0.001, 0.001, 0, -10000000, 0, 0],
        [9.999999999999999e-9, -9.999999999999999e-9, 0, 99.99999999999999, 0, 0],
        [-0.09999999999999999, 0, 1000000, 0, -1000000000, 0],
        [99.99999999999999, 0, -1000000000, 0, 1000000000000, 0],
        [0, -0.9999999999999999, 10000000, 0, 0, -10000000000],
        [0, 1e-7, -1, 0, 0, 1000],
      ],
      rowUpper: [-90, 99.999, -9000, 999990000000, -90000, 999.991],
      lower: [80000, 40000, 0.015, 0, 0, 0],
      upper: [null, null, null, 1, 1, 1],
      integer: [3, 4, 5],
    });
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(9 * 13 + 6 * 4 + 5 * 23, 6);
  });

  test('take a budget in cents for no big M', () => {
    // What the projects leave of the budget is carried over.
    const A = [[...KNAPSACK.A[0].map((cost) => cost * 1e11), 1]];
    const budget = { A, rowLower: 14.5e11, rowUpper: 14.5e11, upper: [1, 1, 1, 1, null] };
    const result = solveQP({
      ...KNAPSACK,
      ...budget,
      c: [...KNAPSACK.c, 1e-11],
      integer: [0, 1, 2, 3],
    });
    expect([result.status, ...result.x]).toEqual(['optimal', 0, 1, 1, 1, 5e10]);
  });

  test('claim no optimum beside a big M that cannot be reduced', () => {
    const A = [
      [-1e14, 1, -1],
      [0, 1, -1],
    ];
    const result = solveQP({
      c: [1, 0, 0],
      A,
      rowLower: [null, 1],
      rowUpper: [0, null],
      lower: 0,
      upper: [1, null, null],
      integer: [0],
    });
    expect([result.status, result.bound, result.x[0]]).toEqual(['numerical-trouble', -Infinity, 1]);
  });

  test('prove infeasibility where the relaxation does, and unboundedness', () => {
    const odd = solveQP({ A: [[2, 4]], rowLower: 5, rowUpper: 5, lower: 0, integer: true });
    expect([odd.status, odd.certificate, odd.objective, odd.x[0]]).toEqual([
      'infeasible',
      undefined,
      Infinity,
      NaN,
    ]);
    const { certificate } = solveQP({ A: [[1, 1]], rowLower: 5, upper: 2, integer: true });
    expect([...certificate.rowLower, ...certificate.upper]).toBeNear([1, 1, 1], 1e-12);
    const endless = solveQP({
      c: [-1, 0],
      A: [[3, -4]],
      rowLower: 1,
      rowUpper: 1,
      lower: 0,
      integer: true,
    });
    expect(endless.status).toBe('unbounded');
    expect(endless.certificate.ray).toBeNear([0.8, 0.6], 1e-12);
  });

  test('come from a QPSolver too, whose snapshot keeps the integers', () => {
    const solver = QPSolver.restore(JSON.stringify(new QPSolver(KNAPSACK)));
    expect(solver.solve().objective).toBe(21);
    expect(solver.resolve({ rowUpper: 12 }).objective).toBe(19);
    expect(solver.resolve({ rowUpper: 14, integer: false }).objective).toBeNear(22, 1e-7);
    expect(solver.resolve({ integer: [0, 1, 2, 3] }).objective).toBe(21);
  });
});

test.each([
  [{ Q: [[1]], integer: true }, {}, 'ERR_UNSUPPORTED', 'not supported with Q'],
  [
    { c: [1, 0], cones: [{ type: 'soc', start: 0, size: 2 }], integer: [1] },
    {},
    'ERR_UNSUPPORTED',
    'not supported with cones',
  ],
  [{ Q: [[1]] }, { vertex: true }, 'ERR_UNSUPPORTED', 'not supported with Q'],
  [KNAPSACK, { vertex: true }, 'ERR_UNSUPPORTED', 'integer variables'],
  [{ ...KNAPSACK, integer: [4] }, {}, 'ERR_INDEX', 'integer[0]'],
  [{ ...KNAPSACK, integer: [1, 0, 1, 1] }, {}, 'ERR_DUPLICATE', 'flags'],
  [{ ...KNAPSACK, integer: [true, false] }, {}, 'ERR_INVALID_TYPE', 'mask'],
  [{ ...KNAPSACK, A: [[1, NaN, 1, 1]] }, {}, 'ERR_NOT_FINITE', 'A'],
  [KNAPSACK, { gap: -1 }, 'ERR_INVALID_VALUE', 'gap'],
])('refusal %#', (problem, options, code, text) => {
  expect(() => solveQP(problem, options)).toFailWith(code, text);
});

describe('a search that would take hours', () => {
  const hard = marketSplit();

  test.each([
    ['iteration-limit', { maxIterations: 100 }],
    ['bound-reached', { lowerBound: 400 }],
    ['optimal', { gap: 1.5 }],
    ['stopped', { onStep: ({ nodes }) => nodes < 2 }],
  ])('ends as %s with a whole point and its bound', async (status, options) => {
    for (const result of [solveQP(hard, options), await solveQPAsync(hard, options)]) {
      expect(result.status).toBe(status);
      expectWholePoint(hard, result);
    }
  });

  test('ends at its time limit, with a point if it has reported one', () => {
    let hasPoint = false;
    const onStep = ({ objective }) => {
      hasPoint ||= objective < Infinity;
    };
    const result = solveQP(hard, { timeLimit: 0.3, onStep });
    expect(result.status).toBe('time-limit');
    if (hasPoint) expectWholePoint(hard, result);
    const { status, objective, x } = solveQP(hard, { timeLimit: 0 });
    expect([status, objective, x[0]]).toEqual(['time-limit', Infinity, NaN]);
  });

  test('waits for an async onStep, which sees better and better points and may solve too', async () => {
    const objectives = [];
    const onStep = async ({ objective, nodes }) => {
      objectives.push(objective);
      expect((await solveQPAsync(KNAPSACK)).objective).toBe(21);
      return nodes < 2;
    };
    const result = await solveQPAsync(hard, { onStep });
    expect(objectives).toEqual(objectives.toSorted((a, b) => b - a));
    expect(result.objective).toBeLessThanOrEqual(objectives.at(-1) + 1e-6);
  });

  test('passes on what onStep throws', () => {
    const onStep = () => io.parseLP('');
    expect(() => solveQP(hard, { onStep })).toFailWith('ERR_TRUNCATED');
  });

  test.each(['undefined', '() => {}'])(
    'gives its thread back after a signal, with onStep %s',
    async (onStep) => {
      const code = `${PRELUDE}
      corvec.threads.init(1);
      const signal = AbortSignal.timeout(100);
      const error = await corvec.solveQPAsync(hard, { signal, onStep: ${onStep} }).catch((error) => error);
      return [error.name, (await corvec.solveQPAsync(${JSON.stringify(KNAPSACK)})).objective];`;
      expect(await inProcess(code)).toEqual(['TimeoutError', 21]);
    },
  );

  test('has one thread for onStep, and leaves none', async (context) => {
    needs(context, 'proc', 'plainMemory');
    const code = `${PRELUDE}
      corvec.threads.init(1);
      const count = () => require('fs').readdirSync('/proc/self/task').length;
      const before = count();
      let most = 0;
      corvec.solveQP(hard, { onStep: ({ nodes }) => { most = Math.max(most, count()); return nodes < 2; } });
      try { corvec.solveQP(hard, { onStep: () => { throw 1; } }); } catch {}
      while (count() > before) await new Promise((resolve) => setTimeout(resolve, 5));
      return most - before;`;
    expect(await inProcess(code)).toBe(1);
  });

  test('lets its Worker be terminated, and its process exit, in silence', async () => {
    const code = `${PRELUDE}
      const { Worker } = require('node:worker_threads');
      const calls = ['solveQP(hard)', 'solveQPAsync(hard)', 'solveQP(hard, { onStep() {} })', 'solveQPAsync(hard, { onStep() {} })'];
      const start = (call) => new Promise((resolve) => {
        const source = ${JSON.stringify(PRELUDE)} + "corvec.info(); require('node:worker_threads').parentPort.postMessage(0); corvec." + call;
        const worker = new Worker(source, { eval: true }).once('message', () => setTimeout(resolve, 50, worker));
      });
      (async () => {
        for (const call of calls) await (await start(call)).terminate();
        const { objective } = await corvec.solveQPAsync(${JSON.stringify(KNAPSACK)});
        corvec.solveQPAsync(hard);
        corvec.solveQPAsync(hard, { onStep() {} });
        await start(calls[0]);
        process.stdout.write(String(objective), () => process.exit());
      })();`;
    expect(await node(['--eval', code])).toBe('21');
  });
});

test('concurrent solves give what each gives alone', async () => {
  const problems = Array.from({ length: 12 }, (_, k) => ({
    ...KNAPSACK,
    upper: 3,
    rowUpper: 10 + 3 * k,
  }));
  const together = await Promise.all(
    problems.map((problem, k) => solveQPAsync(problem, k % 2 ? { onStep() {} } : {})),
  );
  expect(together.map(({ x }) => x)).toEqual(problems.map((problem) => solveQP(problem).x));
});

test('without HiGHS only integers and vertices fail, with the remedy', async () => {
  const code = `const { info, solveQP } = require('corvec');
    const problem = { c: [1], A: [[2]], rowLower: 3 };
    const failure = (...args) => { try { solveQP(...args); } catch (error) { return error.code + ' ' + error.message; } };
    return [info().highs ?? null, solveQP(problem).status, failure({ ...problem, integer: true }), failure(problem, { vertex: true })];`;
  const remedy = expect.stringMatching(/^ERR_LOAD .*HiGHS.*absent-library.*Install corvec again/s);
  expect(await inProcess(code, { CORVEC_HIGHS: './absent-library' })).toEqual([
    null,
    'optimal',
    remedy,
    remedy,
  ]);
});
