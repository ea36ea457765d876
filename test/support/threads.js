import { threads } from 'corvec';
import { expect } from 'vitest';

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
