import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { io, Matrix, threads, vec } from 'corvec';
import { expect, test } from 'vitest';
import { Batcher } from '../../examples/batcher.js';
import { needs } from '../support/host.js';
import { node, started, temporaryFolder } from '../support/process.js';

/** Row i is (2i, 2i + 1), so the answers are known. */
const points = new Matrix(500, 2, new Float32Array(vec.ramp(1000)));
const beside = (i) => [2 * i + 0.25, 2 * i + 1.25];

async function serve(context, ...options) {
  needs(context, 'sockets');
  const path = `${temporaryFolder()}/points.npy`;
  io.writeNpy(path, points);
  const args = ['examples/server.js', path, '--port', '0', '--metric', 'euclidean', ...options];
  const { child, printed } = started(process.execPath, args);
  const [url] = await printed(/http:\S+/);
  // A connection for each request, so that none is reused just as it times out.
  const open = (route, headers) => request(url + route, { method: 'POST', agent: false, headers });
  const reply = async (sent) => {
    const [response] = await once(sent, 'response');
    return { status: response.statusCode, ...(await json(response)) };
  };
  const post = (route, body) =>
    reply(open(route).end(typeof body === 'string' ? body : JSON.stringify(body)));
  return { child, printed, open, reply, post };
}

test('the server answers concurrent queries among bad ones', async (context) => {
  const { post } = await serve(context);
  const bad = ['{', 'null', { vector: [1] }, { vector: [1, null] }, { vector: [1, 2], k: 501 }];
  const [answers, refusals] = await Promise.all([
    Promise.all(
      Array.from({ length: 40 }, (_, i) =>
        post('/search', { vector: beside(i + 1), k: 1 + (i % 3) }),
      ),
    ),
    Promise.all(bad.map((body) => post('/search', body))),
  ]);
  expect(answers.map(({ indices }) => indices)).toEqual(
    answers.map((_, i) => [i + 1, i + 2, i].slice(0, 1 + (i % 3))),
  );
  expect(answers[0].values).toBeNear([Math.SQRT2 / 4], 1e-15);
  expect(refusals.map(({ status }) => status)).toEqual(bad.map(() => 400));
  expect((await post('/search', ' '.repeat(1e5))).status).toBe(413);
  expect((await post('/constructor', {})).status).toBe(404);
  expect(await post('/health', '')).toEqual({ status: 200, rows: 500, cols: 2, waiting: 0 });
});

test('the server sheds load beyond its queue', async (context) => {
  const { post } = await serve(context, '--queue', '0');
  expect((await post('/search', { vector: [0, 0] })).status).toBe(503);
});

test('the server answers what has arrived before it shuts down', async (context) => {
  needs(context, 'posix');
  const { child, printed, open, reply } = await serve(context);
  const sent = open('/search', { expect: '100-continue' });
  await once(sent, 'continue');
  const [closing, exit] = [printed(/closing/), once(child, 'exit')];
  child.kill('SIGTERM');
  await closing;
  expect((await reply(sent.end(JSON.stringify({ vector: beside(7), k: 1 })))).indices).toEqual([7]);
  expect(await exit).toEqual([0, null]);
});

test('the server names a missing file', async () => {
  await expect(node(['examples/server.js', 'missing.npy'])).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('missing.npy'),
  });
});

test('waiting queries share a job, and one whose client has gone is dropped', async () => {
  const batcher = new Batcher(points, 'euclidean');
  const clients = Array.from({ length: 20 }, () => new AbortController());
  const before = threads.stats().asyncJobs;
  const answers = clients.map(({ signal }, i) =>
    batcher.search(Float64Array.from(beside(i)), 1, signal).then(
      ({ indices }) => indices[0],
      ({ name }) => name,
    ),
  );
  clients[5].abort();
  expect(batcher.waiting).toBe(18);
  expect(await Promise.all(answers)).toEqual(clients.map((_, i) => (i === 5 ? 'AbortError' : i)));
  expect(threads.stats().asyncJobs - before).toBe(2);
});
