import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  chmodSync,
  closeSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import {
  CubicSpline,
  io,
  Matrix,
  MultivariateNormal,
  Random,
  SparseMatrix,
  SymmetricMatrix,
} from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs } from '../support/host.js';
import { temporaryFolder } from '../support/process.js';

function npy(header, hex, version = 1) {
  const length = Buffer.from(Uint32Array.of(header.length).buffer).subarray(
    0,
    version === 1 ? 2 : 4,
  );
  return Buffer.concat([
    Buffer.from(`\x93NUMPY${String.fromCharCode(version)}\0`, 'latin1'),
    length,
    Buffer.from(header),
    Buffer.from(hex, 'hex'),
  ]);
}

const header = (descr, shape, order = 'False') =>
  `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${shape}), }`;

test('store and recall, with and without a prefix', async () => {
  const path = join(temporaryFolder(), 'x.bin');
  io.store(path, Int16Array.of(9, 1, -2).subarray(1), { lengthPrefix: 32 });
  expect(readFileSync(path).toString('hex')).toBe('020000000100feff');
  expect(io.recall(path, { type: 'int16', lengthPrefix: 32 })).toEqual(Int16Array.of(1, -2));
  const a = Matrix.from([
    [1, 2, 3],
    [4, 5, 6],
  ]);
  const stored = io.storeAsync(path, a, { lengthPrefix: 64 });
  const expected = a.copy();
  a.data.fill(0);
  await stored;
  expect(await io.recallAsync(path, { lengthPrefix: 64, cols: 3 })).toEqual(expected);
  expect(() => io.recall(path, { lengthPrefix: 32 })).toFailWith('ERR_AMBIGUOUS', 'lengthPrefix');
  truncateSync(path, 55);
  expect(() => io.recall(path, { lengthPrefix: 64 })).toFailWith('ERR_TRUNCATED');
  expect(() => io.recall(path)).toFailWith('ERR_TRUNCATED');
  expect(() => io.recall(Buffer.alloc(8, 255), { lengthPrefix: 64 })).toFailWith('ERR_TRUNCATED');
  expect(() => io.recall(`${path}.none`)).toFailWith('ERR_FILE', 'ENOENT');
});

test('extended floats convert exactly, and round to nearest', () => {
  const type = 'float80';
  expect(io.formatBinary([1, -2.5], { type }).toString('hex')).toBe(
    '0000000000000080ff3f00000000000000a000c0',
  );
  const read = (hex) => io.recall(Buffer.from(hex, 'hex'), { type })[0];
  expect(read('35c26821a2da0fc90040')).toBe(Math.PI);
  expect([
    read('0000000000000080fe7f'),
    read('0000000000000080cc3b'),
    read('0100000000000080cc3b'),
  ]).toEqual([Infinity, 0, Number.MIN_VALUE]);
  fc.assert(
    fc.property(
      fc.float64Array(),
      (x) => void expect([...io.recall(io.formatBinary(x, { type }), { type })]).toEqual([...x]),
    ),
  );
});

test('.npy in every version, order and byte order', () => {
  for (const version of [1, 2, 3]) {
    const bytes = npy(
      header('>i2', '2, 3', 'True').padEnd(400),
      '000100020003000400050006',
      version,
    );
    expect(io.parseNpy(bytes).toArray()).toEqual([
      [1, 3, 5],
      [2, 4, 6],
    ]);
  }
  expect(io.parseNpy(npy(header('<f2', '3,'), '003c00c10100'))).toEqual(
    Float32Array.of(1, -2.5, 2 ** -24),
  );
  expect(io.parseNpy(npy(header('|b1', ''), '01'))).toEqual(Uint8Array.of(1));
  for (const value of [
    BigInt64Array.of(-1n),
    new Matrix(1, 2, Float32Array.of(1, 2)),
    new Matrix(0, 3),
    { real: Float64Array.of(1), imag: Float64Array.of(2) },
  ]) {
    expect(io.parseNpy(io.formatNpy(value))).toEqual(value);
  }
  expect(() => io.parseNpy(npy(header('<f8', '99999999999,'), '00'))).toFailWith('ERR_TRUNCATED');
  expect(() => io.parseNpy(npy(header('|O', '1,'), '00'))).toFailWith('ERR_UNSUPPORTED');
  expect(() => io.parseNpy(npy(header('<i8', '1, 1'), '0100000000000070'))).toFailWith(
    'ERR_OVERFLOW',
  );
  expect(() => io.parseNpy(npy('{}', '', 4))).toFailWith('ERR_FORMAT_VERSION');
});

test('objects pass through JSON and structured cloning unchanged', () => {
  const random = new Random(3, { stream: 2 });
  random.uniform(5);
  const values = [
    new Matrix(1, 3, Float32Array.of(NaN, -0, 0.1)),
    SymmetricMatrix.identity(2),
    SparseMatrix.from([[0, 2]]).transpose(),
    new CubicSpline([0, 1], [1, 3], { end: { slope: -0 }, extrapolate: true }),
    MultivariateNormal.standard(2),
    random,
  ];
  for (const value of values) {
    for (const copy of [
      io.restore(JSON.stringify(value)),
      io.restore(structuredClone(io.snapshot(value))),
    ]) {
      expect(copy.constructor).toBe(value.constructor);
      expect(copy.toJSON()).toEqual(value.toJSON());
    }
  }
  const snapshot = io.snapshot(values[0]);
  expect(() => io.restore({ ...snapshot, version: 2 })).toFailWith('ERR_FORMAT_VERSION');
  expect(() => io.restore({ ...snapshot, data: { ...snapshot.data, length: 1e9 } })).toFailWith(
    'ERR_TRUNCATED',
  );
});

test('a failed, aborted or killed write leaves the old file whole', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'x.txt');
  writeFileSync(path, 'old');
  expect(() => io.writeVector(path, [1], { precision: 0 })).toFailWith('ERR_INVALID_VALUE');
  await expect(
    io.writeVectorAsync(path, new Random(1).normal(2e7), { signal: AbortSignal.timeout(1) }),
  ).rejects.toThrow();
  expect(readdirSync(folder)).toEqual(['x.txt']);

  const writer = spawn(process.execPath, [
    '--eval',
    "const { io, Random } = require('corvec'); io.writeVector(process.argv[1], new Random(1).normal(3e7))",
    path,
  ]);
  while (readdirSync(folder).length === 1 && writer.exitCode === null) await setTimeout(2);
  writer.kill('SIGKILL');
  await once(writer, 'exit');
  expect(readFileSync(path, 'utf8')).toBe('old');
});

test('writing keeps a link and the permissions', (context) => {
  needs(context, 'posix');
  const folder = temporaryFolder();
  const [path, link] = [join(folder, 'x'), join(folder, 'link')];
  writeFileSync(path, '');
  chmodSync(path, 0o600);
  symlinkSync(path, link);
  io.writeVector(link, [1]);
  expect([
    readFileSync(path, 'utf8'),
    statSync(path).mode & 0o777,
    lstatSync(link).isSymbolicLink(),
  ]).toEqual(['1\n', 0o600, true]);
});

test('a file that is open is replaced, and its reader keeps the old one', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'öpen file.txt');
  io.writeVector(path, [1]);
  const first = openSync(path, 'r');
  io.writeVector(path, [2]);
  const second = openSync(path, 'r');
  await io.writeVectorAsync(path, [3]);
  expect([first, second, path].map((file) => readFileSync(file, 'utf8'))).toEqual([
    '1\n',
    '2\n',
    '3\n',
  ]);
  for (const file of [first, second]) closeSync(file);
  expect(readdirSync(folder)).toEqual(['öpen file.txt']);
});

test('a stream that never ends can be aborted', async () => {
  const stream = new PassThrough();
  await expect(io.readTableAsync(stream, { signal: AbortSignal.timeout(5) })).rejects.toMatchObject(
    { name: 'TimeoutError' },
  );
  expect(stream.destroyed).toBe(true);
});

test("a file longer than V8's longest string works, and one past the limit is refused", () => {
  const path = join(temporaryFolder(), 'big.csv');
  const block = Buffer.from(
    `${'1.5'.padEnd(1000, '0')},${'2.5'.padEnd(998, '0')}\n`.repeat(10_000),
  );
  for (let k = 0; k < 28; k++) appendFileSync(path, block);
  expect(io.readTable(path).matrix.sum({ by: 'column' })).toEqual(
    Float64Array.of(420_000, 700_000),
  );
  truncateSync(path, 2 ** 31);
  expect(() => io.readTable(path)).toFailWith('ERR_TOO_LARGE');
});
