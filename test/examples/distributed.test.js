import { once } from 'node:events';
import { createServer } from 'node:net';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { needs } from '../support/host.js';
import { node, started, temporaryFolder } from '../support/process.js';

const folder = pathToFileURL('examples/distributed/').href;
const COORDINATOR = 'examples/distributed/bullmq.js';
const WORKER = 'examples/distributed/bullmq-worker.js';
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

/** Starts a Redis server for the current test, and returns its address. */
async function redisServer(context) {
  needs(context, 'redis');
  const port = await freePort();
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', temporaryFolder()];
  await started('redis-server', args).printed(/Ready to accept/);
  return `redis://127.0.0.1:${port}`;
}

const preloading = (code) => ['--import', `data:text/javascript,${encodeURIComponent(code)}`];

test('Piscina gives the bound that one thread gives', async () => {
  expect(expected).toMatch(/^optimal/);
  expect(await node(['examples/distributed/piscina.js'])).toBe(expected);
});

test('BullMQ gives it too, though a worker is killed in mid-job', async (context) => {
  const url = await redisServer(context);
  const dying = `const log = console.log; let jobs = 0;
    console.log = (line) => (++jobs === 10 ? process.kill(process.pid, 'SIGKILL') : log(line));`;
  const victim = started(process.execPath, [...preloading(dying), WORKER, url]);
  const replaced = once(victim.child, 'exit').then(async (ending) => {
    expect(ending).toEqual([null, 'SIGKILL']);
    await started(process.execPath, [WORKER, url]).printed(/has lost its worker/);
  });
  const [printed] = await Promise.all([node([COORDINATOR, url]), replaced]);
  expect(printed).toBe(expected);
});

test('BullMQ misses no job that ends before the events are first read', async (context) => {
  const url = await redisServer(context);
  // Holds back the first read of the events until a worker has completed a job.
  const slow = `import { createRequire } from 'node:module';
    const { Redis } = createRequire(process.cwd() + '/')('ioredis');
    const send = Redis.prototype.sendCommand;
    let completed;
    async function firstJob() {
      const redis = new Redis('${url}');
      while (!(await redis.zcard('bull:knapsacks:completed')));
      redis.disconnect();
    }
    Redis.prototype.sendCommand = function (command, ...rest) {
      if (command.name !== 'xread') return send.call(this, command, ...rest);
      (completed ??= firstJob()).then(() => void send.call(this, command, ...rest));
      return command.promise;
    };`;
  const printed = node([...preloading(slow), COORDINATOR, url]);
  started(process.execPath, [WORKER, url]);
  expect(await printed).toBe(expected);
});
