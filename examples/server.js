// node examples/server.js [port]
// Answers numeric requests without stalling its event loop:
//   curl -d '{"a": [[2, 0], [0, 4]], "b": [1, 1]}' localhost:8080/solve
import { createServer } from 'node:http';
import { histogramAsync, Matrix, threads, vec } from 'corvec';

const MAX_BODY_BYTES = 2 ** 25;
const MAX_QUEUED = 100;

/** @typedef {{ a: number[][], b: number[], x: number[], bins?: number }} Body */
/** @type {Record<string, (body: Body, signal: AbortSignal) => Promise<Float64Array>>} */
const ROUTES = {
  '/solve': ({ a, b }, signal) => Matrix.from(a).solveAsync(b, { signal }),
  '/sort': ({ x }, signal) => vec.sortAsync(x, { signal }),
  '/histogram': async ({ x, bins = 10 }, signal) =>
    (await histogramAsync(x, { bins: Math.min(bins, 1e4), signal })).counts,
};

/**
 * @param {import('node:http').IncomingMessage} request
 * @param {AbortSignal} signal
 * @returns {Promise<[number, object]>}
 */
async function answer(request, signal) {
  const path = request.url ?? '';
  if (!Object.hasOwn(ROUTES, path))
    return [404, { error: `try ${Object.keys(ROUTES).join(', ')}` }];
  if (threads.stats().queued >= MAX_QUEUED) return [503, { error: 'too many jobs are waiting' }];
  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) return [413, { error: `the limit is ${MAX_BODY_BYTES} bytes` }];
  return [
    200,
    { result: [...(await ROUTES[path](JSON.parse(Buffer.concat(chunks).toString()), signal))] },
  ];
}

const server = createServer(async (request, response) => {
  // A client that has gone takes its job out of the queue.
  const controller = new AbortController();
  response.once('close', () => controller.abort());
  const [status, body] = await answer(request, controller.signal).catch(
    (error) => /** @type {const} */ ([400, { error: error.message, code: error.code }]),
  );
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(
    `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`,
  );
});
