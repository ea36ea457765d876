import { isDeepStrictEqual } from 'node:util';
import { complex, Matrix, signal, threads, vec } from 'corvec';
import { expect, test } from 'vitest';
import { listOf, noise } from './reference.js';

const filter = signal.butterworth(4, 0.1);
const grid = (x) => new Matrix(200, x.length / 200, x);

/** The holder, the name, and the arguments for a signal. */
const CALLS = [
  ...['fft', 'ifft', 'rfft', 'irfft', 'welch', 'spectrogram', 'findPeaks'].map((name) => [
    signal,
    name,
    (x) => [x],
  ]),
  ...['fft2', 'ifft2', 'rfft2', 'irfft2'].map((name) => [signal, name, (x) => [grid(x)]]),
  ...['convolve', 'correlate'].map((name) => [signal, name, (x) => [x, x.subarray(0, 300)]]),
  ...['std', 'median'].map((statistic) => [signal, 'rolling', (x) => [x, 50, statistic]]),
  [signal, 'exponentialMean', (x) => [x, { span: 9 }]],
  [signal, 'savitzkyGolay', (x) => [x, { window: 11, degree: 3 }]],
  [signal, 'resample', (x) => [x, 2, 3]],
  ...[filter, signal.fir(31, 0.1)].flatMap((f) =>
    ['apply', 'applyZeroPhase'].map((name) => [f, name, (x) => [x]]),
  ),
  ...['div', 'dot'].map((name) => [complex, name, (x) => [x, x]]),
  ...['exp', 'abs', 'toPolar'].map((name) => [complex, name, (x) => [x]]),
];

test.each(CALLS.map(([holder, name, args]) => [name, holder, args]))(
  '%s gives the same bits on one thread and off the event loop',
  async (name, holder, args) => {
    const x = noise(48_000);
    threads.limitPerCall(1);
    const wanted = holder[name](...args(x));
    threads.limitPerCall();
    const pending = holder[`${name}Async`](...args(x));
    x.fill(NaN);
    expect(isDeepStrictEqual(await pending, wanted)).toBe(true);
  },
);

test('a transform pads, cuts and scales as NumPy does, and fills out', async () => {
  expect(signal.rfft(Int16Array.of(1, 1), { length: 4 })).toBeNear([2, 0, 1, -1, 0, 0], 0);
  expect(signal.fft([1, 2, 3, 4, 9, 9], { length: 2, norm: 'forward' })).toBeNear(
    [2, 3, -1, -1],
    0,
  );
  expect(signal.irfft([4, 99, 0, 0, 4, 99], { norm: 'ortho' })).toBeNear([4, 0, 4, 0], 0);
  const z = noise(2 * 1009);
  const [wanted, copy] = [signal.fft(z), z.slice()];
  expect(signal.fft(z, { out: z })).toBe(z);
  expect(await signal.fftAsync(copy, { out: copy })).toBe(copy);
  expect([z, copy]).toEqual([wanted, wanted]);
  const a = new Matrix(8, 16, noise(128));
  const plane = signal.fft2(a);
  expect(signal.fft2(a, { out: a })).toBe(a);
  expect(a).toEqual(plane);
  expect([[1, 1]].map(signal.rfft)).toEqual([Float64Array.of(2, 0, 0, 0)]);
});

test('more lengths than the cache holds stay right', () => {
  for (const n of [...listOf(150, (i) => 200 + i), 200, 211])
    expect(signal.rfft(new Float64Array(n).fill(1)).subarray(0, 4)).toBeNear([n, 0, 0, 0], 1e-12);
});

test('shifts put the frequencies in order, and back', () => {
  for (const n of [1, 4, 5, 6]) {
    const frequencies = signal.fftFrequencies(n);
    const shifted = signal.fftShift(frequencies, { complex: false });
    expect(shifted).toEqual(vec.sort(frequencies));
    expect(signal.ifftShift(shifted, { complex: false })).toEqual(frequencies);
    expect(signal.fftShift(complex.fromParts(frequencies, 7), { complex: true })).toEqual(
      complex.fromParts(shifted, 7),
    );
  }
  const rows = [
    [1, 2, 3],
    [4, 5, 6],
  ];
  expect(signal.fftShift(rows)).toBeNear([6, 4, 5, 3, 1, 2], 0);
  expect(signal.fftShift(rows, { by: 'column' })).toBeNear([4, 5, 6, 1, 2, 3], 0);
});

test('the next fast length is the next with small factors', () => {
  const rest = (n, primes) => primes.reduce((m, p) => (m % p === 0 ? rest(m / p, [p]) : m), n);
  const next = (n, primes) => (rest(n, primes) === 1 ? n : next(n + 1, primes));
  for (const n of [...listOf(300, (i) => i + 1), 93_059]) {
    expect(signal.nextFastLength(n)).toBe(next(n, [2, 3, 5, 7, 11]));
    expect(signal.nextFastLength(n, { real: true })).toBe(next(n, [2, 3, 5]));
  }
});

test('single numbers go with every element, and keep the type', () => {
  const z = Float32Array.of(1, 2, 3, 4);
  expect(complex.mul({ real: 0, imag: 1 }, z)).toEqual(Float32Array.of(-2, 1, -4, 3));
  expect(complex.div(z, 2, z)).toEqual(Float32Array.of(0.5, 1, 1.5, 2));
  expect(complex.sub(z, [1, 1])).toEqual(Float64Array.of(-0.5, 0, 0.5, 1));
  expect(complex.add([], 1)).toEqual(new Float64Array(0));
});

const x = noise(20);

test.each([
  ['ERR_EMPTY', 'z must not be empty', () => signal.fft([])],
  ['ERR_EMPTY', 'x must not be empty', () => signal.rfft2(new Matrix(0, 3))],
  ['ERR_EMPTY', 'h must not be empty', () => signal.convolve(x, [])],
  ['ERR_EMPTY', 'x must not be empty', () => filter.apply([])],
  ['ERR_DIMENSION', 'use rfft', () => signal.fft([1, 2, 3])],
  ['ERR_DIMENSION', 'length must be given', () => signal.irfft([1, 0])],
  ['ERR_DIMENSION', 'out must have length 22', () => signal.rfft(x, { out: x })],
  ['ERR_OVERLAP', 'out', () => signal.rolling(x, 2, 'sum', { out: x })],
  ['ERR_TOO_LARGE', 'length', () => signal.rfft(x, { length: 2 ** 31 })],
  ['ERR_AMBIGUOUS', 'complex: true', () => signal.fftShift(noise(10))],
  [
    'ERR_OUT_OF_DOMAIN',
    'half the sample rate, 50',
    () => signal.butterworth(2, 50, { sampleRate: 100 }),
  ],
  ['ERR_OUT_OF_DOMAIN', 'half the sample rate, 1', () => signal.fir(9, NaN)],
  ['ERR_OUT_OF_DOMAIN', 'resample first', () => signal.butterworth(4, 1e-9)],
  ['ERR_DIMENSION', 'two frequencies', () => signal.butterworth(2, 0.1, { type: 'bandpass' })],
  ['ERR_NOT_SORTED', 'ascend', () => signal.fir(9, [0.3, 0.2], { type: 'bandpass' })],
  ['ERR_INVALID_VALUE', 'odd number of taps', () => signal.fir(8, 0.3, { type: 'highpass' })],
  ['ERR_INVALID_VALUE', 'a0', () => signal.filter({ sections: [[1, 0, 0, 0, 0, 0]] })],
  ['ERR_DIMENSION', 'padding of 15', () => filter.applyZeroPhase(noise(15))],
  ['ERR_DIMENSION', 'window is 21, which is longer', () => signal.rolling(x, 21, 'mean')],
  ['ERR_DIMENSION', 'segment is 64, which is longer', () => signal.welch(x, { segment: 64 })],
  ['ERR_DIMENSION', 'window is 21', () => signal.savitzkyGolay(x, { window: 21, degree: 2 })],
  ['ERR_INVALID_VALUE', 'degree', () => signal.savitzkyGolay(x, { window: 3, degree: 3 })],
  ['ERR_INVALID_VALUE', 'overlap', () => signal.welch(x, { segment: 8, overlap: 8 })],
  ['ERR_INVALID_VALUE', "{ type: 'kaiser', beta }", () => signal.window('kaiser', 8)],
  ['ERR_INVALID_VALUE', "'nperseg'", () => signal.welch(x, { nperseg: 8 })],
  ['ERR_INVALID_VALUE', 'exactly one', () => signal.exponentialMean(x, {})],
  ['ERR_TOO_LARGE', 'lowest terms', () => signal.resample(x, 100_003, 100_000)],
  ['ERR_DIMENSION', 'w must have 1 or 10 elements', () => complex.mul(x, noise(4))],
  ['ERR_DIMENSION', 'pairs', () => complex.abs([1, 2, 3])],
])('%s names %s', (code, text, call) => {
  expect(call).toFailWith(code, text);
});
