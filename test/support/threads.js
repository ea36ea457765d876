import { threads } from 'corvec';
import { expect } from 'vitest';

const HELPERS = `
  process.execPath = process.env.CORVEC_TEST_NODE ?? process.execPath;
  const fs = require('fs');
  const corvec = require('corvec');
  const { Matrix, Random, threads, vec } = corvec;
  const nameOf = (id) => { try { return fs.readFileSync('/proc/self/task/' + id + '/comm', 'utf8'); } catch { return ''; } };
  const tasks = () => fs.readdirSync('/proc/self/task').map(nameOf);
  // Without /proc, corvec's own count has to do.
  const ours = (name = 'corvec') => process.platform === 'linux' ? tasks().filter((task) => task.startsWith(name)).length : threads.stats().threads;
  // A thread that has been joined may be listed a moment longer.
  const settled = async (count = 0) => {
    for (let k = 0; k < 200 && ours() > count; k++) await new Promise((resolve) => setTimeout(resolve, 10));
    return ours();
  };
  const work = ({ Matrix, vec } = corvec) => {
    const ones = new Matrix(300, 300, new Float64Array(9e4).fill(1));
    return vec.sum(vec.exp(new Float64Array(2e6))) === 2e6 && ones.matmul(ones).sum() === 27e6;
  };
  const inWorker = async (code) => {
    const source = prelude + '(async () => {' + code + '})().then((value) => require("worker_threads").parentPort.postMessage(value))';
    const worker = new (require('worker_threads').Worker)(source, { eval: true });
    const [[value]] = await Promise.all(['message', 'exit'].map((event) => require('events').once(worker, event)));
    return value;
  };
`;

/** Checks that `compute` returns the same bits on 1, 2 and 7 threads, and returns its result. */
export function sameOnAnyThreads(compute) {
  try {
    const results = [1, 2, 7].map((count) => {
      threads.init(count);
      return compute();
    });
    const bytes = results.map((result) =>
      Buffer.from(Float64Array.from(result.data ?? result).buffer),
    );
    expect(bytes.map((other) => other.equals(bytes[0]))).toEqual([true, true, true]);
    return results[0];
  } finally {
    threads.init();
  }
}

/** The start of a script for `inProcess`: corvec, some parallel work, and ways to see threads. */
export const PRELUDE = `const prelude = ${JSON.stringify(HELPERS)}; ${HELPERS}`;
