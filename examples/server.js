// node examples/server.js embeddings.npy [--port 8080] [--host 127.0.0.1] [--metric cosine] [--queue 1000]
// A similarity search service over the rows of a matrix:
//   curl -d '{"vector": [0.1, 0.7, 0.2], "k": 5}' localhost:8080/search
//   curl localhost:8080/health
import { createServer } from 'node:http';
import { parseArgs } from 'node:util';
import { io, nearest } from 'corvec';
import { Batcher } from './batcher.js';

const MOST_NEIGHBORS = 1000;
const GRACE_MS = 10_000;

/** @typedef {import('node:http').IncomingMessage} Request */
/** @typedef {[status: number, body: object]} Reply */

async function load() {
  const { values, positionals } = parseArgs({
    options: {
      port: { type: 'string', default: '8080' },
      host: { type: 'string', default: '127.0.0.1' },
      metric: { type: 'string', default: 'cosine' },
      queue: { type: 'string', default: '1000' },
    },
    allowPositionals: true,
  });
  if (positionals.length !== 1) throw new Error('name one .npy file, with a row for each item');
  if (![values.port, values.queue].every((text) => /^\d+$/.test(text)))
    throw new Error('--port and --queue must be whole numbers');
  const metric = /** @type {import('corvec').NearestOptions['metric']} */ (values.metric);
  const points = await io.readNpyAsync(positionals[0], { expect: 'matrix' });
  // A bad metric or an empty file fails now, and not at the first request.
  nearest(points, new Float64Array(points.cols), { metric });
  const { rows, cols } = points;
  return { ...values, rows, cols, batcher: new Batcher(points, metric) };
}

const { port, host, queue, rows, cols, batcher } = await load().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
const mostBytes = 1024 + 64 * cols;

/**
 * A body that is too long is read to its end but not kept, so that the client gets its answer.
 * @param {Request} request
 */
async function bodyOf(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= mostBytes) chunks.push(chunk);
  }
  return size <= mostBytes ? Buffer.concat(chunks).toString() : undefined;
}

/**
 * @param {Request} request
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
async function answer(request, signal) {
  const text = await bodyOf(request);
  if (request.url === '/health') return [200, { rows, cols, waiting: batcher.waiting }];
  if (request.url !== '/search') return [404, { error: 'try /search or /health' }];
  if (text === undefined) return [413, { error: `the limit is ${mostBytes} bytes` }];
  if (batcher.waiting >= Number(queue)) return [503, { error: 'too many queries are waiting' }];
  const most = Math.min(rows, MOST_NEIGHBORS);
  const { vector, k = Math.min(10, most) } = JSON.parse(text) ?? {};
  if (!Array.isArray(vector) || vector.length !== cols || !vector.every(Number.isFinite))
    return [400, { error: `vector must be ${cols} finite numbers` }];
  if (!Number.isInteger(k) || k < 1 || k > most)
    return [400, { error: `k must be an integer from 1 to ${most}` }];
  return [200, await batcher.search(new Float64Array(vector), k, signal)];
}

const server = createServer(async (request, response) => {
  // A client that has gone takes its query out of the queue.
  const controller = new AbortController();
  response.once('close', () => response.writableEnded || controller.abort());
  const [status, body] = await answer(request, controller.signal).catch(
    (error) =>
      /** @type {Reply} */ ([error instanceof SyntaxError ? 400 : 500, { error: error.message }]),
  );
  if (status === 503) response.setHeader('retry-after', 1);
  if (!server.listening) response.setHeader('connection', 'close');
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
// Longer than a load balancer's, so that it never reuses a connection that is being closed.
server.keepAliveTimeout = 75_000;

// Queries that have arrived are answered, and then nothing keeps the process alive.
for (const signal of ['SIGTERM', 'SIGINT']) {
  process.once(signal, () => {
    server.close();
    console.log('closing');
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
  });
}

server.listen(Number(port), host, () => {
  const address = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`${rows} items at http://${host}:${address.port}`);
});
