import { once } from 'node:events';
import { createServer } from 'node:net';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { needs } from '../support/host.js';
import { node, started, temporaryFolder } from '../support/process.js';

const folder = pathToFileURL('examples/distributed/').href;
const IN_PROCESS = `import { printBound } from '${folder}assignment.js'; import knapsack from '${folder}knapsack.js';
  await printBound(async (task) => knapsack(task));`;
const expected = await node(['--input-type=module', '--eval', IN_PROCESS]);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('Piscina gives the bound that one thread gives', async () => {
  expect(expected).toMatch(/^optimal/);
  expect(await node(['examples/distributed/piscina.js'])).toBe(expected);
});

test('BullMQ gives it too, though a worker is killed in mid-job', async (context) => {
  needs(context, 'redis');
  const port = await freePort();
  await started('redis-server', [
    '--port',
    port,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--dir',
    temporaryFolder(),
  ]).printed(/Ready to accept/);
  const url = `redis://127.0.0.1:${port}`;
  const dying = `const log = console.log; let jobs = 0;
    console.log = (line) => (++jobs === 10 ? process.kill(process.pid, 'SIGKILL') : log(line));`;
  const victim = started(process.execPath, [
    '--import',
    `data:text/javascript,${encodeURIComponent(dying)}`,
    'examples/distributed/bullmq-worker.js',
    url,
  ]);
  const result = node(['examples/distributed/bullmq.js', url]);
  expect(await once(victim.child, 'exit')).toEqual([null, 'SIGKILL']);
  await started(process.execPath, ['examples/distributed/bullmq-worker.js', url]).printed(
    /has lost its worker/,
  );
  expect(await result).toBe(expected);
});
