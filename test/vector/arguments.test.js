import { runInNewContext } from 'node:vm';
import { vec } from 'corvec';
import { expect, test } from 'vitest';

const sevens = (n) => new Float64Array(n).fill(7);

function detached(n) {
  const x = new Float64Array(n);
  structuredClone(x.buffer, { transfer: [x.buffer] });
  return x;
}

function shrunk(n) {
  const x = new Float64Array(new ArrayBuffer(8 * n, { maxByteLength: 8 * n }), 0, n);
  x.buffer.resize(8);
  return x;
}

test.each([3, 300])('bad input of length %d names the argument and leaves out alone', (n) => {
  const out = sevens(n);
  const x = sevens(n);
  const cases = [
    [() => vec.add(x, 'one', out), 'ERR_INVALID_TYPE', /^y must be .* but is "one"/],
    [() => vec.add(null, x, out), 'ERR_INVALID_TYPE', /^x /],
    [() => vec.add(x, [...x.subarray(1), '7'], out), 'ERR_INVALID_TYPE', `y[${n - 1}]`],
    [() => vec.add(x, new BigInt64Array(n).fill(2n ** 53n + 1n, 2), out), 'ERR_OVERFLOW', 'y[2]'],
    [() => vec.exp(new DataView(x.buffer), out), 'ERR_INVALID_TYPE', 'DataView'],
    [() => vec.exp(new Float32Array(n), out), 'ERR_INVALID_TYPE', 'out must be a Float32Array'],
    [
      () => vec.add(x, sevens(n + 1), out),
      'ERR_DIMENSION',
      `y must have length ${n}, but has length ${n + 1}`,
    ],
    [() => vec.exp(sevens(n + 1), out), 'ERR_DIMENSION', /^out /],
    [() => vec.add(x, detached(n), out), 'ERR_DETACHED', 'of y'],
    [() => vec.exp(shrunk(n), out), 'ERR_DETACHED', 'of x'],
    [() => vec.sum(detached(n)), 'ERR_DETACHED', 'of x'],
    [() => vec.dot(detached(n), detached(n)), 'ERR_DETACHED', 'of x'],
    [() => vec.axpy('2', x, out), 'ERR_INVALID_TYPE', /^a /],
    [() => vec.axpy(2, x, [...x]), 'ERR_INVALID_TYPE', /^y /],
    [() => vec.clamp(x, 2, 1, out), 'ERR_INVALID_VALUE', 'low'],
    [
      () => vec.convert([...x].fill(NaN, 1), 'int8', { out: new Int8Array(out.buffer, 0, n) }),
      'ERR_OVERFLOW',
      'x[1]',
    ],
    [() => vec.variance(x, { dof: 0 }), 'ERR_INVALID_VALUE', "unknown key 'dof'"],
    [() => vec.add(1, 2), 'ERR_INVALID_TYPE', 'x or y'],
  ];
  for (const [call, code, text] of cases) expect(call).toFailWith(code, text);
  expect(out).toEqual(sevens(n));
});

test('misuse is a TypeError or a RangeError', () => {
  expect(() => vec.sum('x')).toThrow(TypeError);
  expect(() => vec.dot([1], [])).toThrow(RangeError);
  expect(() => vec.quantile([1], 2)).toThrow(RangeError);
});

test('absurd sizes are refused', () => {
  expect(() => vec.ramp(1e15)).toFailWith('ERR_TOO_LARGE', 'length');
  expect(() => vec.resize([1], Infinity)).toFailWith('ERR_TOO_LARGE', 'length');
  expect(() => vec.sum(new Array(2 ** 32 - 1))).toFailWith('ERR_TOO_LARGE', 'x');
  for (const length of [-1, 1.5, NaN])
    expect(() => vec.ramp(length)).toFailWith('ERR_INVALID_VALUE', 'length');
});

test.each([4, 400])('a partial overlap of length %d is refused', (n) => {
  const memory = sevens(n + 1);
  const [x, out] = [memory.subarray(0, n), memory.subarray(1)];
  for (const call of [
    () => vec.add(x, x, out),
    () => vec.exp(x, out),
    () => vec.sort(x, out),
    () => vec.axpy(1, x, out),
  ]) {
    expect(call).toFailWith('ERR_OVERLAP');
  }
  expect(memory).toEqual(sevens(n + 1));
});

test('a getter that detaches an argument in mid-call gets an error', () => {
  const x = sevens(300);
  const y = Object.defineProperty([...x], 5, {
    get: () => structuredClone(x, { transfer: [x.buffer] })[0],
  });
  expect(() => vec.add(x, y)).toFailWith('ERR_DIMENSION');
});

test('a false length cannot reach past a shrunk buffer', () => {
  const x = Object.defineProperty(shrunk(1e6), 'length', { value: 1e6 });
  expect(() => vec.exp(x, sevens(1e6))).toFailWith('ERR_DIMENSION');
  expect(() => vec.sort(x)).toFailWith('ERR_DIMENSION');
});

test('shared memory and arrays from another realm are used in place', () => {
  const shared = new Float64Array(new SharedArrayBuffer(8 * 300)).fill(2);
  const foreign = runInNewContext('new Float64Array(300).fill(3)');
  expect(vec.mul(shared, foreign, shared)).toBe(shared);
  expect(vec.sum(shared)).toBe(1800);
});
