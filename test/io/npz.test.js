// The files in numpy/ were written by NumPy's savez and SciPy's save_npz, from the values below.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { io, Matrix, SparseMatrix } from 'corvec';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/process.js';

const ROWS = [
  [1, 0, 2, 0],
  [0, 0, 3, 4],
  [5, 0, 0, 0],
  [0, 6, 0, 7],
  [0, 0, 8, 0],
  [9, 0, 0, 1.5],
];
const ARRAYS = {
  a: Matrix.from(ROWS),
  s: Float32Array.of(2),
  l: ['ab', 'é😀'],
  z: { real: Float64Array.of(1), imag: Float64Array.of(2) },
  b: Uint8Array.of(1, 0),
  e: new Float64Array(0),
  arr_0: BigInt64Array.of(0n, 1n, 2n),
};
const written = (name) => new URL(`numpy/${name}.npz`, import.meta.url);

test.each(['csr', 'csc', 'coo', 'dia', 'bsr'])("SciPy's %s is read", async (format) => {
  expect((await io.readNpzAsync(written(format), { expect: 'sparse' })).toArray()).toEqual(ROWS);
});

test("NumPy's arrays are read, all or some", () => {
  expect(io.readNpz(written('plain'))).toEqual(ARRAYS);
  expect(() => io.readNpz(written('obj'))).toFailWith('ERR_UNSUPPORTED', /"o".*names/);
  expect(io.readNpz(written('obj'), { names: ['x'] })).toEqual({ x: Float64Array.of(1) });
  expect(() => io.readNpz(written('plain'), { names: ['q'] })).toFailWith(
    'ERR_INVALID_VALUE',
    'arr_0',
  );
  expect(() => io.readNpz(written('plain'), { expect: 'sparse' })).toFailWith(
    'ERR_PARSE',
    'arrays',
  );
  expect(() => io.readNpz(io.formatNpy([1]))).toFailWith('ERR_PARSE', 'readNpy');
});

test.each([false, true])('what is written comes back (compressed: %s)', async (compressed) => {
  const back = (value) => io.parseNpz(io.formatNpz(value, { compressed }));
  expect(back(ARRAYS)).toEqual(ARRAYS);
  expect(back({})).toEqual({});
  expect(back(SparseMatrix.from(ROWS).transpose()).transpose().toArray()).toEqual(ROWS);
  const { real, imag } = back(io.readNpz(written('complex')));
  expect([real.toArray(), imag.scale(0.5).toArray()]).toEqual([ROWS, ROWS]);

  const [path, x] = [join(temporaryFolder(), 'x.npz'), Float64Array.of(1, 2)];
  const writing = io.writeNpzAsync(path, { x }, { compressed });
  x.fill(0);
  await writing;
  expect([...io.readNpz(path).x]).toEqual([1, 2]);
});

test('an array that a getter detaches is refused', () => {
  const x = Float64Array.of(1);
  const get = () => {
    if (x.length > 0) structuredClone(x, { transfer: [x.buffer] });
    return 'a';
  };
  expect(() => io.formatNpz({ x, labels: Object.defineProperty([], 0, { get }) })).toFailWith(
    'ERR_DETACHED',
  );
});

test('an archive is refused before it is unpacked past maxBytes', () => {
  const bytes = io.formatNpz({ x: new Float64Array(1e5) }, { compressed: true });
  expect(() => io.parseNpz(bytes, { maxBytes: 1e5 })).toFailWith(
    'ERR_TOO_LARGE',
    /unpacks.*maxBytes/,
  );
  expect(() => io.formatNpz({ a: SparseMatrix.identity(1) })).toFailWith(
    'ERR_INVALID_TYPE',
    'alone',
  );
});

test('an archive with any byte changed, or cut anywhere, gives the same matrix or a coded error', () => {
  const bytes = readFileSync(written('bsr'));
  for (let k = 0; k < bytes.length; k++) {
    for (const damaged of [
      bytes.subarray(0, k),
      Buffer.from(bytes).fill(bytes[k] ^ 0xff, k, k + 1),
    ]) {
      let rows;
      try {
        rows = io.parseNpz(damaged, { expect: 'sparse' }).toArray();
      } catch (error) {
        if (/^ERR_(PARSE|TRUNCATED|UNSUPPORTED|TOO_LARGE)$/.test(error.code)) continue;
        throw error;
      }
      expect(rows).toEqual(ROWS);
    }
  }
});
