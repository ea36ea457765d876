// Shows that the SIMD kernels and the cores are at work. It reports, and judges no time.
const { info, Matrix, threads } = require('corvec');

const n = info().simd === 'neon' ? 300 : 1500;
const a = new Matrix(n, n, new Float64Array(n * n).fill(1));
const out = a.copy();

function gigaflops(limit) {
  threads.limitPerCall(limit);
  const times = [1, 2, 3, 4].map(() => {
    const start = performance.now();
    a.matmul(a, { out });
    return performance.now() - start;
  });
  return ((2 * n ** 3) / Math.min(...times) / 1e6).toFixed(1);
}

console.log(
  `${info().simd}, ${info().blas.kernel}: ${gigaflops(1)} GFLOP/s on one thread, ${gigaflops()} on ${threads.count}`,
);
process.exitCode = out.data.every((value) => value === n) ? 0 : 1;
