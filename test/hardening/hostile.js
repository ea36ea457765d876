// node hostile.js public|raw SEED ROUNDS
// Records the calls that the doc examples make, and repeats each with its arguments spoilt.
import { openSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { publicItems } from '../../scripts/declarations.js';
import { runSample } from '../support/samples.js';

const [layer, seed, rounds] = process.argv.slice(2);
const PUBLIC = new Set(
  publicItems()
    .filter(({ example }) => example)
    .map(({ name }) => name.split('.').at(-1)),
);
const calls = new Map();
let isRecording = true;
let state = Number(seed);

function random(below) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * below);
}
const pick = (list) => list[random(list.length)];
const isPlain = (value) => Array.isArray(value) || value?.constructor === Object;
const isTyped = (value) => ArrayBuffer.isView(value) && 'length' in value;

function copied(value, arrays = []) {
  if (isTyped(value))
    return arrays[arrays.push(Buffer.isBuffer(value) ? new Uint8Array(value) : value.slice()) - 1];
  if (!isPlain(value)) return value;
  return Array.isArray(value)
    ? value.map((item) => copied(item, arrays))
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copied(item, arrays)]));
}

/** The first few, and the last. */
function keep(name, call) {
  calls.get(name)[Math.min(calls.get(name).length, 5)] = call;
}

function watch(owner, prefix) {
  for (const [key, { value, writable }] of Object.entries(
    Object.getOwnPropertyDescriptors(owner),
  )) {
    const name = prefix + key;
    if (typeof value !== 'function' || !writable || /^(constructor|[A-Z])/.test(key)) continue;
    if (layer === 'public' && !PUBLIC.has(key)) continue;
    calls.set(name, []);
    const record = (apply, args) => isRecording && keep(name, { apply, args: copied(args) });
    const recorded = (target) =>
      new Proxy(target, {
        apply(_, self, args) {
          record((spoilt) => value.apply(self, spoilt), args);
          return target.apply(self, args);
        },
      });
    owner[key] = recorded(value);
    if (value.start) value.start = recorded(value.start);
  }
}

// Sizes that would merely be slow are then refused.
process.constrainedMemory = () => 2 ** 27;
const { dlopen } = process;
let addon;
process.dlopen = (module, path) => {
  dlopen(module, path);
  if (layer === 'raw') {
    module.exports = { ...module.exports };
    watch(module.exports, '');
  }
  addon = module.exports;
};
const require = createRequire(import.meta.url);
const corvec = { ...require('corvec') };
require.cache[require.resolve('corvec')].exports = corvec;

if (layer === 'public') {
  watch(corvec, '');
  const seen = new Set([Object.prototype, Function.prototype, Error.prototype, Error]);
  const watchAll = (start, name) => {
    for (let owner = start; owner && !seen.has(owner); owner = Object.getPrototypeOf(owner))
      watch(seen.add(owner) && owner, `${name}.`);
  };
  const { Matrix, SparseMatrix, SymmetricMatrix, BundleSolver, histogram } = corvec;
  const [a, s] = [Matrix.identity(1), SymmetricMatrix.identity(1)];
  const results = [
    a.lu(),
    a.qr(),
    a.svd(),
    s.cholesky(),
    s.cholesky({ pivot: true }),
    s.ldl(),
    s.eigen(),
    SparseMatrix.identity(1).lu(),
    histogram([1]),
    corvec.signal.butterworth(1, 0.5),
    corvec.signal.butterworth(1, 0.5).stream(),
    corvec.fit.polynomial([0, 1, 2], [0, 1, 3], 1),
    corvec.fit.logistic([0, 0, 1, 1], [0, 1, 0, 1]),
    corvec.fit.curve('a * x', { x: [1, 2] }, [1, 3], { start: { a: 1 } }),
    corvec.pca([[0], [1]]),
    corvec.kMeans([[0], [1]], 1),
    corvec.distributions.normal(),
    new BundleSolver({ dimension: 1 }).addSum(),
  ];
  for (const result of results) watchAll(Object.getPrototypeOf(result), result.constructor.name);
  for (const [name, value] of Object.entries(corvec)) {
    if (typeof value === 'object') watch(value, `${name}.`);
    if (!/^[A-Z]/.test(name) || name === 'CorvecError') continue;
    watchAll(value, name);
    watchAll(value.prototype, name);
    calls.set(name, []);
    corvec[name] = new Proxy(value, {
      construct(_, args) {
        if (isRecording)
          keep(name, { apply: (spoilt) => new value(...spoilt), args: copied(args) });
        return new value(...args);
      },
    });
  }
}
for (const example of new Set(publicItems().map((item) => item.example))) await runSample(example);
// The paths that no example takes.
await runSample(`const [x, f] = [vec.ramp(200), new Float32Array(200)];
  for (const v of [x, f]) vec.dot(v, v) + vec.sum(v);
  Matrix.identity(2).solve(x.subarray(0, 2));
  Matrix.identity(2).matmul(Matrix.identity(2), { transposeB: true, out: new Matrix(2, 2) });
  try { threads.openmp(); } catch {}
  new MultivariateNormal([0, 0], [[1, 0], [0, 1e-9]]).principalAxes();
  const p = SparseMatrix.identity(2);
  p.matmul(p); p.matmul(p, { out: new Matrix(2, 2) });
  io.recall(new Uint8Array(20), { type: 'float80' });
  vec.ramp(6e5);
  solveQP({ c: [1, 1], A: [[2, 3]], rowLower: 4, lower: 0, upper: 9, integer: [0] }, { onStep() {} });
  solveQP({ c: [1, 1], A: [[2, 3]], rowLower: 4, lower: 0 }, { vertex: true });
  try { io.parseSparse('x y z w'); } catch {}
  try { io.parseSymmetric('1 2 3 4'); } catch {}
  const controller = new AbortController();
  const sorted = vec.sortAsync(x, { signal: controller.signal }).catch(() => {});
  controller.abort();
  await sorted;
  const solver = new BundleSolver({ dimension: 1, lower: 0 });
  solver.add(oracles.maxEigenvalue({ gram: new Matrix(130, 1, vec.ramp(130, 1)) }, [SparseMatrix.identity(130)]), { maxModelSize: 3 });
  solver.solve();`);
addon.threadsQuota('');
addon.replaceOpenFile?.('absent', 'absent too');
if (layer === 'raw') {
  // Only a method outside the QP solver needs its check alone.
  const view = corvec.SparseMatrix.identity(1).view();
  const [x, limits] = [new Float64Array(1), new Float64Array(2)];
  addon.qpCheck(x, 0, ...view, ...view, limits, limits, new Int32Array(0), x, limits, limits, x);
  // Only tests call the check for singularity alone.
  addon.checkInverse(1, Float64Array.of(2), Float64Array.of(0.5));
}
isRecording = false;

const NUMBERS = [
  -1,
  -0,
  0,
  0.5,
  1,
  2,
  3,
  7,
  64,
  1e308,
  -1e308,
  5e-324,
  NaN,
  Infinity,
  -Infinity,
  2 ** 31 - 1,
  -(2 ** 31),
  2 ** 32,
  2 ** 53,
];
const OWN = [
  corvec.Matrix.identity(3),
  new corvec.Matrix(0, 0),
  corvec.SparseMatrix.identity(2),
  new corvec.SparseMatrix(1e9, 1e9),
  corvec.SymmetricMatrix.identity(1),
  corvec.threads.handler(),
];
const OTHERS = () => [
  undefined,
  null,
  true,
  'text',
  '',
  5n,
  Symbol('odd'),
  {},
  Object.create(null),
  [],
  [[]],
  [[1], 2],
  [undefined],
  () => {},
  { length: 2 ** 40 },
  new ArrayBuffer(8),
  new DataView(new ArrayBuffer(8)),
  new Int8Array(2),
  new Float32Array(4),
  new BigInt64Array(2),
  ...OWN,
];

function detach(array) {
  if (array.buffer.resizable) array.buffer.resize(0);
  else if (array.byteLength > 0 && array.buffer instanceof ArrayBuffer)
    structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}

function spoiltArray(array, arrays) {
  const Type = array.constructor;
  const bad = () => (/^Big/.test(Type.name) ? -1n : pick(NUMBERS));
  const moved = (buffer) => {
    const view = new Type(buffer);
    view.set(array);
    return arrays[arrays.push(view) - 1];
  };
  return pick([
    () => array.fill(bad()),
    () => array.fill(bad(), random(array.length)),
    () => (array.length > 0 ? array.with(random(array.length), bad()) : array),
    () => array.subarray(1),
    () => new Type(array.length + 1 + random(9)),
    () => detach(array),
    () => (pick(arrays.filter((other) => other.length > 0)) ?? array).subarray(random(2)),
    () => moved(new SharedArrayBuffer(array.byteLength)),
    () => moved(new ArrayBuffer(array.byteLength, { maxByteLength: array.byteLength })),
    () => detach(moved(new ArrayBuffer(array.byteLength, { maxByteLength: array.byteLength }))),
  ])();
}

function spoilt(value, arrays) {
  if (random(5) === 0) return pick(OTHERS());
  if (isTyped(value) && value.length > 0) return spoiltArray(value, arrays);
  if (typeof value === 'string' && random(2) === 0)
    return (
      value.slice(0, random(value.length)) +
      pick(['9', '-', ' ', '\n', '1e999', '']) +
      value.slice(random(value.length))
    );
  if (!isPlain(value) || Object.keys(value).length === 0) return pick(NUMBERS);
  const key = pick(Object.keys(value));
  const item = value[key];
  if (
    typeof item === 'number' &&
    Array.isArray(value) &&
    value.every((x) => typeof x === 'number') &&
    random(2) === 0
  )
    return spoiltArray(arrays[arrays.push(Float64Array.from(value)) - 1], arrays);
  if (random(4) > 0) return Object.defineProperty(value, key, { value: spoilt(item, arrays) });
  // A getter that pulls the buffers away in mid-call.
  return Object.defineProperty(value, key, { get: () => arrays.map(detach) && item });
}

const log = openSync('last-call.txt', 'w');
const uncoded = new Map();
// These set the instance up, so that spoiling them must come last.
const isSetup = ([name]) => Number(['initialize', 'listenForJobs'].includes(name));
for (const [name, recorded] of [...calls].sort((a, b) => isSetup(a) - isSetup(b))) {
  for (let round = 0; round < rounds && recorded.length > 0; round++) {
    const [{ apply, args: given }, arrays] = [pick(recorded), []];
    const args = copied(given, arrays);
    for (let left = 1 + (random(4) === 0); left > 0; left--) {
      const k = random(args.length + (random(6) === 0));
      args[k] = spoilt(args[k], arrays);
    }
    const label = `${name} ${inspect(args, { depth: 3, maxArrayLength: 8, breakLength: Infinity, customInspect: false }).slice(0, 600)}`;
    writeSync(log, label.padEnd(2000), 0);
    try {
      await apply(args);
    } catch (error) {
      // An abort throws its reason, and a spoilt hook makes whatever it likes.
      if (error instanceof DOMException || isSetup([name])) continue;
      if (!error.code?.startsWith?.('ERR_') || error.code === 'ERR_INTERNAL')
        uncoded.set(name, `${label}: ${error.stack?.split('\n', 2).join()}`);
    }
  }
}
const unused = [...calls].filter(([, recorded]) => recorded.length === 0).map(([name]) => name);
console.log(JSON.stringify({ count: calls.size, unused, uncoded: [...uncoded.values()] }));
