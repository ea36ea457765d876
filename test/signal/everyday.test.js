// The listed values are SciPy 1.17's.
import { complex, Matrix, Random, signal, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { sameOnAnyThreads } from '../support/threads.js';

const X = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5];
const noise = (n) => new Random(n).normal(n);

describe('a filter from b and a', () => {
  test('agrees with lfilter, lfilter_zi and filtfilt', () => {
    const filter = signal.filter({ b: [1, 2, 3], a: [2, -1, 0.5, 0.25] });
    expect(filter.apply(X).subarray(7)).toBeNear(
      [23.828125, 16.748046875, 15.4072265625, 13.5380859375],
      0,
    );
    expect(filter.stream({ level: 1 }).state).toBeNear(
      [2.92857142857, 0.214285714286, -0.428571428571],
      1e-11,
    );
    const smooth = signal.filter({ b: [1, 2], a: [2, -1, 0.5] }).applyZeroPhase(X);
    expect([smooth[0], smooth[5], smooth[10]]).toBeNear(
      [11.99594091, 25.6330785691, 20.0020890517],
      1e-10,
    );
  });

  test.each([
    [1, 1],
    [5, 1],
    [1, 2],
    [3, 3],
    [2, 6],
    [9, 9],
    [40, 3],
    [4, 30],
  ])('of %i and %i terms obeys its difference equation', (m, n) => {
    const [b, a, x] = [noise(m), vec.div(noise(n), 4 * n).fill(1.5, 0, 1), noise(2500)];
    const filter = signal.filter({ b, a });
    const head = (u, h) => signal.convolve(u, h).subarray(0, 2500);
    expect(head(filter.apply(x), a)).toBeNear(head(x, b), 1e-12);
    const [top, bottom] = [b, a].map((taps) => signal.filter({ taps }).response([0.3]));
    expect(filter.response([0.3])).toBeNear(complex.div(top, bottom), 1e-13);
  });

  test('may be unstable, but then never settles', () => {
    const sum = signal.filter({ b: [1], a: [1, -1] });
    expect(sum.apply([1, 2, 3])).toBeNear([1, 3, 6], 0);
    for (const a of [
      [1, -1],
      [1, -2.5, 0.9],
      [1, 0, 0, 1.1],
      [1, -1.6, 0.3, 0.2],
    ])
      expect(() => signal.filter({ b: [1], a }).stream({ level: 1 })).toFailWith(
        'ERR_INVALID_VALUE',
        'not stable',
      );
  });

  test('names what is wrong with its coefficients', () => {
    expect(() => signal.filter({ b: [1], a: [0, 1] })).toFailWith('ERR_INVALID_VALUE', 'a[0]');
    expect(() => signal.filter({ b: [], a: [1] })).toFailWith('ERR_EMPTY', 'b');
    expect(() => signal.filter({ b: [1], a: [1, NaN] })).toFailWith('ERR_NOT_FINITE', 'a[1]');
    expect(() => signal.filter({ a: [1] })).toFailWith('ERR_INVALID_TYPE', 'b must');
    expect(() => signal.filter({ b: [1], taps: [1] })).toFailWith('ERR_INVALID_VALUE', 'either');
  });
});

test('a notch agrees with iirnotch', () => {
  const { sections } = signal.notch(60, { sampleRate: 500, quality: 25 });
  expect(sections).toBeNear(
    [0.985143263436, -1.43627706512, 0.985143263436, 1, -1.43627706512, 0.970286526872],
    1e-11,
  );
  expect(() => signal.notch(50)).toFailWith('ERR_OUT_OF_DOMAIN', 'frequency must');
  expect(() => signal.notch(0.5, { quality: 0.4 })).toFailWith('ERR_OUT_OF_DOMAIN', 'quality');
});

describe('hilbert', () => {
  test('agrees with SciPy at an odd and an even length', () => {
    const [odd, even] = [X, X.slice(0, 10)].map(signal.hilbert);
    expect(complex.real(odd)).toBeNear(X, 1e-14);
    expect(complex.real(even)).toBeNear(X.slice(0, 10), 1e-14);
    expect(complex.imag(odd).subarray(0, 2)).toBeNear([2.55926583737, -0.483832534427], 1e-11);
    expect(complex.imag(even).subarray(0, 2)).toBeNear([1.95761594288, -0.615536707435], 1e-11);
    expect(signal.hilbert([7])).toBeNear([7, 0], 0);
  });

  test('finds the envelope of a modulated tone', () => {
    const wave = (turns) => vec.cos(vec.mul(vec.ramp(1000), (2 * Math.PI * turns) / 1000));
    const envelope = vec.add(wave(3), 2);
    expect(complex.abs(signal.hilbert(vec.mul(envelope, wave(80))))).toBeNear(envelope, 1e-12);
  });

  test.each([20, 21])('takes rows and columns of %i samples', async (n) => {
    const rows = new Matrix(3, n, new Float32Array(noise(3 * n)));
    const byColumn = await signal.hilbertAsync(rows.transpose(), { by: 'column' });
    expect(byColumn.data).toBeInstanceOf(Float32Array);
    for (let c = 0; c < 3; c++) {
      const expected = signal.hilbert(rows.row(c));
      expect(signal.hilbert(rows).row(c)).toBeNear(expected, 1e-5);
      expect(complex.fromParts(byColumn.col(2 * c), byColumn.col(2 * c + 1))).toBeNear(
        expected,
        1e-5,
      );
    }
  });
});

test('detrend agrees with SciPy, and an offset costs no digits', () => {
  expect(signal.detrend(X).subarray(0, 2)).toBeNear([0.272727272727, -1.98181818182], 1e-11);
  expect(signal.detrend(vec.add(X, 1e15))).toBeNear(signal.detrend(X), 1e-14);
  expect(signal.detrend(vec.ramp(50000, 7, 3))).toBeNear(new Float64Array(50000), 1e-9);
  expect(signal.detrend(Int16Array.from(X), { type: 'constant' })).toBeNear(vec.sub(X, 4), 0);
  expect([[5], [0.1, 0.1, 0.1]].flatMap((x) => [...signal.detrend(x)])).toEqual([0, 0, 0, 0]);
});

test.each(['hilbert', 'detrend'])('%s refuses what would spoil every output', (name) => {
  expect(() => signal[name]([1, NaN, 2])).toFailWith('ERR_NOT_FINITE', 'x[1]');
  expect(() => signal[name]([[1], [Infinity]], { by: 'column' })).toFailWith(
    'ERR_NOT_FINITE',
    'x(1, 0)',
  );
  expect(() => signal[name]([])).toFailWith('ERR_EMPTY', 'x');
});

describe('the STFT', () => {
  test('agrees with SciPy, there and back after an edit', () => {
    const options = { sampleRate: 2, segment: 5, overlap: 2, length: 6, window: 'hamming' };
    const frames = signal.stft(X, options);
    expect(frames.times).toBeNear([0, 1.5, 3, 4.5, 6], 0);
    expect(frames.frequencies).toBeNear([0, 1 / 3, 2 / 3, 1], 1e-15);
    expect(frames.values.row(1).subarray(0, 4)).toBeNear(
      [-1.13928663285, -0.367270058285, -2.19683090824, 0.345484186472],
      1e-11,
    );
    const edited = frames.values.scaleRows([1, 0, 1, 1]);
    const y = signal.istft(edited, options);
    expect([y.length, y[0], y[5], y[12]]).toBeNear(
      [13, 2.12411382234, 7.43297343125, 0.0730875691352],
      1e-11,
    );
    expect(signal.istft({ ...frames, values: edited })).toEqual(y.subarray(0, 11));
  });

  test('is inverted for any sizes', () => {
    const random = new Random(1);
    const upTo = (high) => random.integers(1, { low: 1, high: high + 1 })[0];
    for (let round = 0; round < 150; round++) {
      const x = noise(upTo(400));
      const segment = upTo(Math.min(x.length, 40));
      const sizes = { segment, overlap: upTo(segment) - 1, length: segment + upTo(4) - 1 };
      expect(signal.istft(signal.stft(x, { ...sizes, window: 'hamming' }))).toBeNear(x, 1e-12);
    }
  });

  test('keeps Float32, takes integers, and gives the same bits on any threads', async () => {
    const x = new Float32Array(noise(70001));
    expect(sameOnAnyThreads(() => signal.istft(signal.stft(x)))).toBeNear(x, 1e-5);
    expect(await signal.istftAsync(await signal.stftAsync(x))).toBeInstanceOf(Float32Array);
    expect(signal.stft(Int16Array.from(X))).toEqual(signal.stft(X));
  });

  test('names what cannot be inverted', () => {
    const frames = signal.stft(X, { segment: 4, overlap: 0 });
    expect(() => signal.istft(frames)).toFailWith('ERR_INVALID_VALUE', 'larger overlap');
    expect(() => signal.istft(frames.values, { segment: 8 })).toFailWith('ERR_DIMENSION', '5 rows');
    expect(() => signal.istft(frames, { samples: 99 })).toFailWith('ERR_DIMENSION', 'hold only');
    expect(() => signal.istft([1, 2])).toFailWith('ERR_INVALID_TYPE', 'a result of stft');
    expect(() => signal.stft(X, { segment: 12 })).toFailWith('ERR_DIMENSION', 'longer');
  });
});
