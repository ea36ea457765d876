// node examples/timings.js
// Times a few calls beside plain JavaScript. Both sides write into arrays that exist already, which
// is the quickest way to call corvec. docs/performance.md has the careful measurements.
import { info, Matrix, vec } from 'corvec';

const LENGTH = 1e6;
const ORDER = 400;
/** Each side runs at least so often and for so many milliseconds, and its quickest run counts. */
const [RUNS, DURATION] = [3, 250];

/** @param {number} length */
const random = (length) => new Float64Array(length).map(Math.random);

const [x, y, out] = [random(LENGTH), random(LENGTH), new Float64Array(LENGTH)];
const [a, b, product] = [0, 1, 2].map(() => new Matrix(ORDER, ORDER, random(ORDER * ORDER)));

/** @type {(x: Float64Array, y: Float64Array) => number} */
function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** @type {(x: Float64Array, out: Float64Array) => Float64Array} */
function exp(x, out) {
  for (let i = 0; i < x.length; i++) out[i] = Math.exp(x[i]);
  return out;
}

/** @type {(x: Float64Array, out: Float64Array) => Float64Array} */
function sort(x, out) {
  out.set(x);
  return out.sort();
}

/** @type {(n: number, a: Float64Array, b: Float64Array, out: Float64Array) => Float64Array} */
function matmul(n, a, b, out) {
  out.fill(0);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      for (let j = 0; j < n; j++) out[i * n + j] += factor * b[k * n + j];
    }
  }
  return out;
}

/** @typedef {() => ArrayLike<number>} Work */

/** @type {[name: string, plain: Work, tuned: Work][]} */
const RACES = [
  ['dot product of 10⁶ numbers', () => [dot(x, y)], () => [vec.dot(x, y)]],
  ['exp of 10⁶ numbers', () => exp(x, out), () => vec.exp(x, out)],
  ['sorting 10⁶ numbers', () => sort(x, out), () => vec.sort(x, out)],
  [
    `product of ${ORDER}×${ORDER} matrices`,
    () => matmul(ORDER, a.data, b.data, product.data),
    () => a.matmul(b, { out: product }).data,
  ],
];

/** @param {Work} work */
function measure(work) {
  const result = Float64Array.from(work());
  let time = Infinity;
  const end = performance.now() + DURATION;
  for (let run = 0; run < RUNS || performance.now() < end; run++) {
    const start = performance.now();
    work();
    time = Math.min(time, performance.now() - start);
  }
  return { result, time };
}

/** @type {(name: string, ...cells: string[]) => void} */
const printRow = (name, ...cells) =>
  console.log(name.padEnd(28) + cells.map((cell) => cell.padStart(12)).join(''));

printRow('Timings on this machine', 'JavaScript', 'corvec', 'ratio');
for (const [name, ...sides] of RACES) {
  const [plain, tuned] = sides.map(measure);
  if (!plain.result.every((value, i) => Math.abs(value - tuned.result[i]) <= 1e-9 * value))
    throw new Error(`the results differ for the ${name}`);
  const times = [plain, tuned].map(({ time }) => `${time.toFixed(2)} ms`);
  printRow(name, ...times, `${(plain.time / tuned.time).toFixed(1)}×`);
}
const { simd, threads, blas } = info();
console.log(
  `\nSIMD level ${simd}, ${threads} threads, ${blas.library} with its ${blas.kernel || 'own'} kernel (${blas.origin})`,
);
