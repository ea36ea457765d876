import { vec } from 'corvec';
import { expect, test } from 'vitest';

test('ramps', () => {
  expect(vec.ramp(3)).toEqual(Float64Array.of(0, 1, 2));
  expect(vec.ramp(2, 1, -0.5, new Float32Array(2))).toEqual(Float32Array.of(1, 0.5));
  expect(vec.ramp(1e5 + 1, 0, 0.1).at(-1)).toBe(1e4);
  expect(vec.linspace(0.1, 0.7, 7).at(-1)).toBe(0.7);
  expect([vec.linspace(2, 3, 1), vec.linspace(2, 3, 0)]).toEqual([
    Float64Array.of(2),
    Float64Array.of(),
  ]);
  expect(vec.linspace(-1.5e308, 1.5e308, 3)).toEqual(Float64Array.of(-1.5e308, 0, 1.5e308));
});

test('resize keeps the type, and pads with zeros', () => {
  expect(vec.resize(Int8Array.of(1, 2, 3), 2)).toEqual(Int8Array.of(1, 2));
  expect(vec.resize(BigInt64Array.of(1n), 2)).toEqual(BigInt64Array.of(1n, 0n));
  expect(vec.sum(vec.resize([1, 2], 1e6))).toBe(3);
});

test.each([
  ['int8', -128, 127],
  ['uint8', 0, 255],
  ['int16', -32768, 32767],
  ['uint16', 0, 65535],
  ['int32', -(2 ** 31), 2 ** 31 - 1],
  ['uint32', 0, 2 ** 32 - 1],
])('convert to %s truncates, and refuses or clamps what does not fit', (type, low, high) => {
  expect([...vec.convert([low - 0.9, high + 0.9, 1.9], type)]).toEqual([low, high, 1]);
  for (const bad of [low - 1, high + 1, NaN, Infinity])
    expect(() => vec.convert([0, bad], type)).toFailWith('ERR_OVERFLOW', 'x[1]');
  expect([...vec.convert([-1e300, 1e300, NaN], type, { saturate: true })]).toEqual([low, high, 0]);
});

test('convert keeps 64-bit integers exact', () => {
  const top = 2n ** 63n - 1n;
  expect(vec.convert(BigInt64Array.of(top), 'uint64')).toEqual(BigUint64Array.of(top));
  expect(() => vec.convert(BigInt64Array.of(-1n), 'uint64')).toFailWith('ERR_OVERFLOW');
  expect(() => vec.convert([2 ** 63], 'int64')).toFailWith('ERR_OVERFLOW');
  expect(vec.convert([-(2 ** 63)], 'int64')).toEqual(BigInt64Array.of(-top - 1n));
  expect(vec.convert([0.1, 1e300], 'float32')).toEqual(Float32Array.of(0.1, Infinity));
});

test('cross products, also in place', () => {
  const x = Float32Array.of(1, 2, 3);
  expect(vec.cross(x, Float32Array.of(4, 5, 6), x)).toEqual(Float32Array.of(-3, 6, -3));
  expect(() => vec.cross([1, 2], [1, 2, 3])).toFailWith('ERR_DIMENSION', 'x must have length 3');
});

test.each([
  [Float64Array, 1],
  [Float64Array, 2 ** -1074],
  [Float64Array, 1.75 * 2 ** 1021],
  [Float32Array, 2 ** -149],
  [Float32Array, 1.75 * 2 ** 125],
])('normalising a $name of scale %d returns the old length', (Type, scale) => {
  const x = Type.of(3 * scale, -4 * scale);
  expect(vec.normalizeInPlace(x)).toBe(5 * scale);
  expect(x).toEqual(Type.of(0.6, -0.8));
});

test('normalising leaves a zero vector, and clears one shorter than epsilon', () => {
  const x = Float64Array.of(3e-9, 4e-9);
  expect(vec.normalizeInPlace(x, { epsilon: 1e-8 })).toBe(0);
  expect(vec.normalizeInPlace(x)).toBe(0);
  expect(x).toEqual(new Float64Array(2));
});

test('concat joins vectors of any kind into a new array', () => {
  const single = Float32Array.of(0.5);
  expect(vec.concat([single, single])).toEqual(Float32Array.of(0.5, 0.5));
  expect(vec.concat([single, [], [0.1], BigInt64Array.of(2n)])).toEqual(
    Float64Array.of(0.5, 0.1, 2),
  );
  expect(vec.concat([single]).buffer).not.toBe(single.buffer);
  expect(vec.concat([])).toEqual(new Float64Array(0));
  expect(() => vec.concat(single, single)).toFailWith('ERR_INVALID_TYPE', '[x, y]');
  expect(() => vec.concat([1, 2], [3])).toFailWith('ERR_INVALID_TYPE', 'vectors[0]');
});

test('null in a list is missing: NaN as a number, and not set in a mask', () => {
  expect(vec.mean([null, 1, 3], { skipNaN: true })).toBe(2);
  expect(vec.compile('x + 1')({ x: [null, 1] })).toEqual(Float64Array.of(NaN, 2));
  expect(vec.filter([1, 2], [null, true])).toEqual(Float64Array.of(2));
  expect(() => vec.take([1, 2], [null])).toFailWith('ERR_INDEX');
});
