import { histogram, Matrix, vec } from 'corvec';
import { sizeLabel, uniform } from '../harness/data.js';
import { importPeer } from '../harness/peers.js';
import type { Peer, Suite } from '../harness/suite.js';
import { timeCalls } from '../harness/timing.js';
import { FUNCTIONS, worstError } from './vector/accuracy.js';
import * as loops from './vector/loops.js';
import { mklPeers, numbaLoop, numpySortOnAvx2, OUT } from './vector/peers.js';

export const title = 'Vectors';
export const notes = `
Inputs are uniform random doubles. Results go into a reused array on every side, except in the
"fresh result" rows and the filters.

MKL's vector functions run at high accuracy, which is within 1 ULP; corvec's are within 2. On a CPU that
is not Intel's, MKL picks generic code. There "MKL's Intel kernel" is the code that it runs on Intel's,
called directly on all threads. NumPy's AVX-512 sort is very slow on some AMD CPUs, and its uneven
histogram sorts too, so those two ratios depend much on the machine.

Where corvec loses:

- **Short arrays.** A native call has a fixed cost of about 100 ns, and more for each array.
- **Fresh results.** V8 frees them in batches, so each goes to memory that is not in the cache. Above
  32 MB the kernel also clears new pages. NumPy frees its last result at once and reuses it. Pass \`out\`.
- **Long sums and dot products.** Both sides wait for memory, and NumPy's dot products are threaded too.
`;

type NdArray = { data: Float64Array };
type NumpyTs = Record<string, (...args: unknown[]) => NdArray>;

const np = await importPeer<NumpyTs>('numpy-ts');
np.configureWasm({ maxMemory: 2000 * 2 ** 20 });
const MKL_NAMES = { exp: 'dExp', log: 'dLn', sin: 'dSin' };

const jsLoop = (run: () => unknown): Peer => ({ run, target: 1 });

function numpyTs(call: (...arrays: NdArray[]) => unknown, ...inputs: Float64Array[]): Peer {
  const arrays = inputs.map((input) => np.array(input));
  return { run: () => call(...arrays) };
}

/** Short lengths race the JavaScript loop alone. */
function peersAt(n: number, loop: () => unknown, others: () => Record<string, Peer>) {
  return { ...(n < 1e3 ? {} : others()), 'JS loop': jsLoop(loop) };
}

async function arithmetic(suite: Suite, n: number): Promise<void> {
  const target = n === 1e3 ? 2 : 1.3;
  const [x, y, out, loopOut] = [1, 2, 3, 4].map((seed) => uniform(n, seed));
  const inputs = { x, y };
  await suite.compare(`add, ${sizeLabel(n)}`, () => ({
    inputs,
    run: () => vec.add(x, y, out),
    peers: peersAt(
      n,
      () => loops.add(x, y, loopOut),
      () => ({ NumPy: { python: 'add(x, y, out)', setup: `${OUT}; add = np.add`, target } }),
    ),
  }));
  if (n >= 1e6) {
    await suite.compare(`add, fresh result, ${sizeLabel(n)}`, () => ({
      inputs,
      run: () => vec.add(x, y),
      peers: peersAt(
        n,
        () => loops.add(x, y, new Float64Array(n)),
        () => ({ NumPy: { python: 'x + y', target }, 'numpy-ts': numpyTs(np.add, x, y) }),
      ),
    }));
  }
  await suite.compare(`dot, ${sizeLabel(n)}`, () => ({
    inputs,
    run: () => vec.dot(x, y),
    peers: peersAt(
      n,
      () => loops.dot(x, y),
      () => ({ NumPy: { python: 'x.dot(y)', target }, 'numpy-ts': numpyTs(np.dot, x, y) }),
    ),
  }));
  await suite.compare(`sum, ${sizeLabel(n)}`, () => ({
    inputs,
    run: () => vec.sum(x),
    peers: peersAt(
      n,
      () => loops.sum(x),
      () => ({
        NumPy: { python: 'total(x)', setup: 'total = np.add.reduce', target },
        'numpy-ts': numpyTs(np.sum, x),
      }),
    ),
  }));
}

async function transcendentals(suite: Suite, n: number): Promise<void> {
  for (const name of ['exp', 'log', 'sin'] as const) {
    await suite.compare(`${name}, ${sizeLabel(n)}`, () => {
      const [x, out, loopOut] = [1, 2, 3].map((seed) => uniform(n, seed, 0.01, 10));
      const [ours, loop] = [vec[name], loops.transcendentals[name]];
      return {
        inputs: { x },
        run: () => ours(x, out),
        peers: peersAt(
          n,
          () => loop(x, loopOut),
          () => ({
            NumPy: { python: `np.${name}(x, out)`, setup: OUT, target: 1.5 },
            numexpr: {
              python: `ne.evaluate('${name}(x)', {'x': x}, out=out)`,
              setup: `import numexpr as ne; ${OUT}`,
            },
            'numpy-ts': numpyTs(np[name], x),
            ...mklPeers(MKL_NAMES[name], ['x'], 1.1),
          }),
        ),
      };
    });
  }
}

async function otherFunctions(suite: Suite, n: number): Promise<void> {
  await suite.compare(`pow, ${sizeLabel(n)}`, () => {
    const [x, y, out] = [uniform(n, 1, 0.01, 10), uniform(n, 2, -3, 3), uniform(n, 3)];
    return {
      inputs: { x, y },
      run: () => vec.pow(x, y, out),
      peers: {
        NumPy: { python: 'np.power(x, y, out)', setup: OUT },
        ...mklPeers('dPow', ['x', 'y'], 1),
      },
    };
  });
  for (const [name, type, mklName] of [
    ['tanh', 'float64', 'dTanh'],
    ['exp', 'float32', 'sExp'],
    ['tanh', 'float32', 'sTanh'],
  ] as const) {
    const isSingle = type === 'float32';
    await suite.compare(`${isSingle ? 'Float32 ' : ''}${name}, ${sizeLabel(n)}`, () => {
      const [x, out] = [1, 2].map((seed) => vec.convert(uniform(n, seed, -5, 5), type));
      return {
        inputs: { x },
        run: () => vec[name](x, out as Float64Array),
        tolerance: isSingle ? 1e-6 : undefined,
        peers: {
          NumPy: { python: `np.${name}(x, out)`, setup: OUT },
          ...mklPeers(mklName, ['x'], 1),
        },
      };
    });
  }
}

async function freshResults(suite: Suite, n: number): Promise<void> {
  await suite.compare(`\`sqrt(2x + y)\` in three calls, fresh results, ${sizeLabel(n)}`, () => {
    const [x, y] = [uniform(n, 1), uniform(n, 2)];
    return {
      inputs: { x, y },
      run: () => vec.sqrt(vec.add(vec.mul(x, 2), y)),
      peers: { NumPy: { python: 'np.sqrt(2*x + y)', target: 1.2 } },
    };
  });
}

async function freshSum(suite: Suite, megabytes: number): Promise<void> {
  await suite.compare(`add, fresh result of ${megabytes} MB`, () => {
    const [x, y] = [1, 2].map((seed) => uniform((megabytes * 1e6) / 8, seed));
    return {
      inputs: { x, y },
      run: () => vec.add(x, y),
      peers: { NumPy: { python: 'x + y', target: 1 } },
    };
  });
}

async function masks(suite: Suite, n: number): Promise<void> {
  const setup = 'import polars; s, t = polars.Series(x), polars.Series(y)';
  const [x, y] = [uniform(n, 1), uniform(n, 2)];
  const compare = (name: string, run: () => unknown, numpy: string, polars: string) =>
    suite.compare(`${name}, ${sizeLabel(n)}`, () => ({
      inputs: { x, y },
      run,
      peers: {
        NumPy: { python: numpy, target: 1 },
        Polars: { python: polars, setup, output: 'result.to_numpy()', target: 1 },
      },
    }));
  for (const limit of [0.01, 0.5])
    await compare(
      `comparing and keeping ${100 * limit}%`,
      () => vec.filter(x, vec.less(x, limit)),
      `x[x < ${limit}]`,
      `s.filter(s < ${limit})`,
    );
  await compare(
    'filtering by two conditions',
    () => vec.filter(x, vec.logicalAnd(vec.greater(x, 0.2), vec.less(x, y))),
    'x[(x > 0.2) & (x < y)]',
    's.filter((s > 0.2) & (s < t))',
  );
}

async function fused(suite: Suite, n: number): Promise<void> {
  const source = 'a*x + b*y - z*z';
  await suite.compare(`\`${source}\`, ${sizeLabel(n)}`, () => {
    const [x, y, z, out, loopOut] = [1, 2, 3, 4, 5].map((seed) => uniform(n, seed));
    const inputs = { a: 2.5, b: -1.5, x, y, z };
    const compiled = vec.compile(source);
    return {
      inputs,
      run: () => compiled(inputs, out),
      peers: peersAt(
        n,
        () => loops.fused(inputs, loopOut),
        () => ({
          NumPy: { python: 'np.subtract(a*x + b*y, z*z, out)', setup: OUT, target: 3 },
          Numba: numbaLoop('a, b, x, y, z', 'a*x[i] + b*y[i] - z[i]*z[i]', 1),
          numexpr: {
            python: `ne.evaluate('${source}', globals(), out=out)`,
            setup: `import numexpr as ne; ${OUT}`,
            target: 1.5,
          },
        }),
      ),
    };
  });
}

async function histograms(suite: Suite, n: number): Promise<void> {
  const x = uniform(n, 1);
  const edges = uniform(257, 2).sort();
  await suite.compare(`histogram, 256 equal bins, ${sizeLabel(n)}`, () => ({
    inputs: { x },
    run: () => histogram(x, { bins: 256, range: [0, 1] }).counts,
    tolerance: 0,
    peers: peersAt(
      n,
      () => loops.equalBins(x, 256, 0, 1),
      () => ({
        NumPy: { python: 'np.histogram(x, 256, (0, 1))[0]', target: 5 },
        'fast-histogram': {
          python: 'histogram1d(x, 256, (0, 1))',
          setup: 'from fast_histogram import histogram1d',
          target: 2,
        },
      }),
    ),
  }));
  await suite.compare(`histogram, 256 uneven bins, ${sizeLabel(n)}`, () => ({
    inputs: { x, edges },
    run: () => histogram(x, { edges }).counts,
    tolerance: 0,
    peers: peersAt(
      n,
      () => loops.unevenBins(x, edges),
      () => ({ NumPy: { python: 'np.histogram(x, edges)[0]', target: 10 } }),
    ),
  }));
}

async function sorting(suite: Suite, n: number): Promise<void> {
  await suite.compare(`sort, ${sizeLabel(n)}`, () => {
    const [x, out, loopOut] = [1, 2, 3].map((seed) => uniform(n, seed));
    return {
      inputs: { x },
      run: () => vec.sort(x, out),
      tolerance: 0,
      peers: peersAt(
        n,
        () => loops.sort(x, loopOut),
        () => ({
          NumPy: {
            python: '(np.copyto(out, x), out.sort())',
            setup: OUT,
            output: 'out',
            target: 1.5,
          },
          ...numpySortOnAvx2(1.5),
          'numpy-ts': numpyTs(np.sort, x),
        }),
      ),
    };
  });
}

async function product(suite: Suite, n: number): Promise<void> {
  await suite.compare(`matmul, ${n}×${n}`, () => {
    const [x, y, out, loopOut] = [1, 2, 3, 4].map((seed) => new Matrix(n, n, uniform(n * n, seed)));
    return {
      inputs: { x, y },
      run: () => x.matmul(y, { out }),
      peers: peersAt(
        n,
        () => loops.matmul(n, x.data, y.data, loopOut.data),
        () => ({
          NumPy: { python: 'np.matmul(x, y, out)', setup: OUT, target: 0.95 },
          'numpy-ts': numpyTs(
            (a, b) => np.matmul(np.reshape(a, [n, n]), np.reshape(b, [n, n])),
            x.data,
            y.data,
          ),
        }),
      ),
    };
  });
}

/** Memory's speed is taken as the best of a large read and a large copy, on all threads. */
function bandwidth(suite: Suite): void {
  if (!suite.wants('memory bandwidth')) return;
  const n = 5e7;
  const [x, y] = [vec.ramp(n), vec.ramp(n)];
  const best = (run: () => unknown) =>
    Math.min(...Array.from({ length: 7 }, () => timeCalls(run, 1)));
  const peak =
    (16 * n) /
    Math.min(
      best(() => vec.dot(x, y)),
      best(() => vec.abs(x, y)),
      best(() => y.set(x)),
    );
  suite.record({
    name: 'memory bandwidth, reading or copying 800 MB',
    value: peak / 1e9,
    unit: 'GB/s',
  });
  for (const [name, arrays] of [
    ['add, 10⁷', 3],
    ['add, fresh result, 10⁷', 3],
    ['dot, 10⁷', 2],
    ['sum, 10⁷', 1],
    ['`a*x + b*y - z*z`, 10⁷', 4],
  ] as const) {
    const row = suite.comparisons.find((comparison) => comparison.name === name);
    if (row)
      suite.record({
        name: `${name}, share of that`,
        value: (100 * arrays * 8e7) / row.seconds / peak,
        unit: '%',
      });
  }
}

/** The growth of peak memory is what the calls allocate, since every array exists beforehand. */
function allocation(suite: Suite): void {
  const name =
    'peak memory added by add, exp, cumsum, sort and a compiled expression with `out`, 10⁷';
  if (!suite.wants(name)) return;
  const [x, out] = [uniform(1e7, 1), uniform(1e7, 2)];
  const single = vec.convert(x, 'float32');
  const compiled = vec.compile('x*x + exp(-single)');
  const before = process.resourceUsage().maxRSS;
  for (const apply of [vec.exp, vec.cumsum, vec.sort]) apply(x, out);
  vec.add(x, single, out);
  compiled({ x, single }, out);
  suite.record({
    name,
    value: (process.resourceUsage().maxRSS - before) / 1024,
    unit: 'MB',
    atMost: 4,
  });
}

function accuracy(suite: Suite): void {
  const name = `largest error of the ${FUNCTIONS.length} transcendental functions`;
  if (!suite.wants(name)) return;
  const errors = FUNCTIONS.flatMap((f) =>
    [Float64Array, Float32Array].map((Type) => worstError(f, Type, 1e6).ulps),
  );
  suite.record({ name, value: Math.max(...errors), unit: 'ULP', atMost: 2 });
}

export default async function benchmark(suite: Suite): Promise<void> {
  allocation(suite);
  for (const n of [256, 1e3, 1e6, 1e7]) await arithmetic(suite, n);
  await transcendentals(suite, 1e6);
  await otherFunctions(suite, 1e6);
  await freshResults(suite, 1e5);
  for (const megabytes of [5, 10, 20]) await freshSum(suite, megabytes);
  for (const n of [1e4, 1e6, 1e7]) await masks(suite, n);
  for (const n of [256, 1e4, 1e5, 1e6, 1e7]) await fused(suite, n);
  await histograms(suite, 1e6);
  await sorting(suite, 1e6);
  for (const n of [8, 1000]) await product(suite, n);
  bandwidth(suite);
  accuracy(suite);
}
