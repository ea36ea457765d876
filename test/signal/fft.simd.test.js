import { Matrix, signal } from 'corvec';
import { describe, expect, test } from 'vitest';
import { dft, listOf, noise, relativeError, withImaginary } from './reference.js';

const TYPES = [
  [Float64Array, 2 ** -52],
  [Float32Array, 2 ** -23],
];
const bound = (eps, n) => eps * Math.log2(2 * n);

describe.each(TYPES)('in a %o', (Type, eps) => {
  test('every short length, and each radix, agrees with the direct sum', () => {
    const lengths = [...listOf(70, (i) => i + 1), 121, 127, 128, 131, 210, 243, 254, 256, 343];
    for (const n of lengths) {
      const [z, x] = [Type.from(noise(2 * n, n)), Type.from(noise(n, n))];
      const half = signal.rfft(x);
      expect(half).toBeInstanceOf(Type);
      const errors = [
        relativeError(signal.fft(z), dft(z)),
        relativeError(signal.ifft(signal.fft(z)), z) / 2,
        relativeError(
          half,
          dft(
            withImaginary(x),
            listOf((n >> 1) + 1, (k) => k),
          ),
        ),
        relativeError(signal.irfft(half, { length: n }), x) / 2,
      ];
      expect(Math.max(...errors), `n = ${n}`).toBeLessThan(bound(eps, n));
    }
  });

  test.each([1000, 1024, 4757, 10007, 19683, 44100, 65536, 2 * 20011])(
    'the error at length %i is within eps·log n',
    (n) => {
      const z = new Type(noise(2 * n));
      const some = [0, 1, n >> 1, Math.floor(n / 3), Math.floor(n * 0.77), n - 1];
      const spectrum = signal.fft(z);
      const picked = some.flatMap((k) => [spectrum[2 * k], spectrum[2 * k + 1]]);
      expect(relativeError(picked, dft(z, some))).toBeLessThan(bound(eps, n));
      expect(relativeError(signal.ifft(spectrum), z)).toBeLessThan(bound(eps, n));
      const x = z.subarray(1, n + 1);
      const half = signal.rfft(x);
      const whole = signal.fft(new Type(withImaginary(x)));
      expect(relativeError(half, whole.subarray(0, half.length))).toBeLessThan(bound(eps, n));
      expect(relativeError(signal.irfft(half, { length: n }), x)).toBeLessThan(bound(eps, n));
    },
  );

  test.each([
    [1, 6],
    [6, 1],
    [3, 5],
    [19, 70],
    [131, 18],
    [64, 150],
    [17, 2],
    [33, 600],
    [12, 1100],
    [66, 2100],
  ])('the lines of a %i×%i matrix transform as vectors do', (rows, cols) => {
    const lineOf = ({ data, cols }, by, k, parts) =>
      by === 'row'
        ? data.subarray(k * cols, (k + 1) * cols)
        : Type.from(
            { length: (data.length / cols) * parts },
            (_, i) => data[Math.floor(i / parts) * cols + k * parts + (i % parts)],
          );
    for (const [name, from, to] of [
      ['fft', 2, 2],
      ['ifft', 2, 2],
      ['rfft', 1, 2],
      ['irfft', 2, 1],
    ]) {
      const a = new Matrix(rows, cols * from, new Type(noise(rows * cols * from)));
      for (const [by, count] of Object.entries({ row: rows, column: cols })) {
        for (const length of [...(name === 'irfft' ? [] : [undefined]), 1, 2, 4, 21, 38, 1000]) {
          const result = signal[name](a, { by, length });
          for (const k of [0, count >> 1, count - 1]) {
            const wanted = signal[name](lineOf(a, by, k, from), { length });
            expect(relativeError(lineOf(result, by, k, to), wanted)).toBeLessThan(8 * eps);
          }
        }
      }
    }
  });
});

test('a plane wave has one frequency', () => {
  const [rows, cols] = [12, 35];
  const phase = (k) => 2 * Math.PI * ((5 * Math.floor(k / cols)) / rows + (3 * (k % cols)) / cols);
  const wave = listOf(2 * rows * cols, (k) => (k % 2 ? Math.sin : Math.cos)(phase(k >> 1)));
  const spike = (width, height) => listOf(rows * width, (k) => (k === 5 * width + 6 ? height : 0));
  const z = new Matrix(rows, 2 * cols, wave);
  expect(signal.fft2(z)).toBeNear(spike(2 * cols, rows * cols), 1e-11);
  expect(signal.ifft2(signal.fft2(z))).toBeNear(wave, 1e-14);
  const x = new Matrix(
    rows,
    cols,
    wave.filter((_, k) => k % 2 === 0),
  );
  expect(signal.rfft2(x)).toBeNear(spike(36, (rows * cols) / 2), 1e-11);
  const there = signal.rfft2(x, { norm: 'ortho' });
  expect(signal.irfft2(there, { length: cols, norm: 'ortho' })).toBeNear(x, 1e-14);
});

test('a NaN stays in its own line', () => {
  const a = new Matrix(20, 40, noise(800));
  a.set(3, 10, NaN);
  const spoilt = (by) =>
    [...signal.fft(a, { by }).data.entries()].filter(([, v]) => Number.isNaN(v));
  expect(new Set(spoilt('row').map(([k]) => Math.floor(k / 40)))).toEqual(new Set([3]));
  expect(new Set(spoilt('column').map(([k]) => (k % 40) >> 1))).toEqual(new Set([5]));
});
