import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { text } from 'node:stream/consumers';
import { io, Matrix, nearest, nearestAsync, Random, vec } from 'corvec';
import { root } from '../../scripts/shell.js';
import type { Suite } from '../harness/suite.js';

export const title = 'Servers';
export const notes = `
The data are 100,000×384 normal Float32 numbers, in shared memory. The event loop's time for a call is
the median of its busy time from the call to the result. The example server and its clients share the
two cores, and its loop delay is sampled every millisecond and includes that millisecond. With both
cores searching, the loop and the clients wait for the system to give them one. A call's time on the loop
does not grow with the data; the search has emptied the caches by the time it ends.
`;

const [ROWS, COLS] = [1e5, 384];
type Points = Matrix<Float32Array>;

function normal(rows: number, seed: number): Points {
  const data = new Float32Array(rows * COLS);
  new Random(seed).normal(data);
  return new Matrix(rows, COLS, data);
}

async function search(suite: Suite, points: Points): Promise<void> {
  for (const [metric, index] of [
    ['euclidean', 'IndexFlatL2'],
    ['dot', 'IndexFlatIP'],
  ] as const) {
    for (const count of [1, 100]) {
      const queries = normal(count, 2);
      const setup = `import faiss; index = faiss.${index}(${COLS}); index.add(points)`;
      await suite.compare(
        `top 10 by ${metric}, ${count === 1 ? 'one query' : `${count} queries`}`,
        () => ({
          inputs: { points, queries },
          run: () => nearest(points, queries, { k: 10, metric }).values,
          tolerance: 1e-5,
          peers: {
            faiss: {
              python: 'index.search(queries, 10)',
              setup,
              output: metric === 'dot' ? 'result[0]' : 'np.sqrt(result[0])',
              target: 1.2,
            },
          },
        }),
      );
    }
  }
  const q = normal(1, 2).data;
  const list = [...q];
  await suite.compare('product with a `number[]` query', () => ({
    run: () => points.matmul(list),
    tolerance: 1e-5,
    peers: { 'corvec with a Float32Array': { run: () => points.matmul(q) } },
  }));
}

async function calls(suite: Suite, points: Points): Promise<void> {
  const q = normal(1, 2).data;
  const ways = {
    matmulAsync: () => points.matmulAsync(q),
    nearestAsync: () => nearestAsync(points, q, { k: 10 }),
  };
  for (const [name, call] of Object.entries(ways)) {
    const times = [];
    for (let k = 0; k < 200; k++) {
      const before = performance.eventLoopUtilization();
      await call();
      times.push(performance.eventLoopUtilization(before).active);
    }
    suite.record({
      name: `event-loop time of one \`${name}\``,
      value: vec.quantile(times, 0.5),
      unit: 'ms',
      atMost: 0.2,
    });
    const before = process.memoryUsage.rss();
    const queued = Array.from({ length: 100 }, (): unknown => call());
    const value = Math.max(process.memoryUsage.rss() - before, 0) / 1e6;
    await Promise.all(queued);
    suite.record({ name: `memory added by 100 queued \`${name}\``, value, unit: 'MB', atMost: 10 });
  }
}

async function fairness(suite: Suite): Promise<void> {
  const [large, tiny] = [new Matrix(2000, 2000).add(1).share(), Matrix.identity(2)];
  const end = performance.now() + 3000;
  const keepBusy = async () => {
    while (performance.now() < end) await large.matmulAsync(large);
  };
  const [busy, times] = [[keepBusy(), keepBusy()], [] as number[]];
  while (performance.now() < end) {
    await new Promise((resolve) => setTimeout(resolve, 2));
    const start = performance.now();
    await tiny.solveAsync([1, 1]);
    times.push(performance.now() - start);
  }
  await Promise.all(busy);
  suite.record({
    name: 'a 2×2 `solveAsync` beside two 2000×2000 products, p99',
    value: vec.quantile(times, 0.99),
    unit: 'ms',
    atMost: 20,
  });
}

async function throughput(url: string, clients: number): Promise<number> {
  const [agent, start] = [new Agent({ keepAlive: true }), performance.now()];
  const queries = normal(clients, 3).toArray();
  let count = 0;
  const client = async (vector: number[]) => {
    const body = JSON.stringify({ vector });
    for (; performance.now() < start + 3000; count++) {
      const [response] = await once(
        request(`${url}/search`, { method: 'POST', agent }).end(body),
        'response',
      );
      if (JSON.parse(await text(response)).indices?.length !== 10)
        throw new Error('a search failed');
    }
  };
  await Promise.all(queries.map(client));
  agent.destroy();
  return (1000 * count) / (performance.now() - start);
}

async function example(suite: Suite, points: Points): Promise<void> {
  const folder = mkdtempSync(`${tmpdir()}/corvec-bench-`);
  io.writeNpy(`${folder}/points.npy`, points);
  const server = fork(`${root}examples/server.js`, [`${folder}/points.npy`, '--port', '0'], {
    execArgv: ['--require', `${root}bench/areas/server/delay.cjs`],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  try {
    const [url] = /http:\S+/.exec(String(await once(server.stdout ?? server, 'data'))) ?? [''];
    const delay = async () => server.send('next') && (await once(server, 'message'))[0];
    const alone = await throughput(url, 1);
    await delay();
    const together = await throughput(url, 32);
    suite.record({
      name: 'the example with 32 clients, loop delay p99',
      value: await delay(),
      unit: 'ms',
      atMost: 5,
    });
    suite.record({
      name: 'the example with 32 clients, queries a second',
      value: together,
      unit: '',
    });
    suite.record({
      name: 'that over one client’s',
      value: together / alone,
      unit: '×',
      atLeast: 3,
    });
  } finally {
    server.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  const points = normal(ROWS, 1).share();
  await search(suite, points);
  for (const part of [calls, fairness, example])
    if (suite.wants(part.name)) await part(suite, points);
}
