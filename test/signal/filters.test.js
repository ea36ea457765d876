import { complex, signal, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { convolution, listOf, noise } from './reference.js';

const gains = (filter, frequencies) => complex.abs(filter.response(frequencies));
const tone = (n, cycles) => listOf(n, (i) => Math.sin(2 * Math.PI * cycles * i));

describe('a Butterworth filter', () => {
  const warp = (f) => Math.tan((Math.PI * f) / 1000);
  const band = (w, [low, high]) => (w * w - low * high) / (w * (high - low));
  const PROTOTYPE = {
    lowpass: (w, [edge]) => w / edge,
    highpass: (w, [edge]) => edge / w,
    bandpass: band,
    bandstop: (w, edges) => 1 / band(w, edges),
  };

  test.each([
    ['lowpass', [1]],
    ['lowpass', [450]],
    ['highpass', [30]],
    ['bandpass', [0.5, 400]],
    ['bandpass', [99, 101]],
    ['bandstop', [45, 55]],
    ['bandstop', [5, 480]],
  ])('%s at %j has the gain of its formula', (type, cutoff) => {
    const frequencies = [...cutoff, ...listOf(50, (k) => 0.3 + 9.97 * k)];
    for (const order of [1, 2, 5, 12]) {
      const filter = signal.butterworth(order, cutoff, { sampleRate: 1000, type });
      const wanted = frequencies.map(
        (f) => (1 + PROTOTYPE[type](warp(f), cutoff.map(warp)) ** (2 * order)) ** -0.5,
      );
      expect(gains(filter, frequencies)).toBeNear(wanted, 1e-9);
    }
  });

  test('has the textbook coefficients at a quarter of the sample rate', () => {
    const b = 1 / (2 + Math.SQRT2);
    expect(signal.butterworth(2, 0.5).sections).toBeNear(
      [b, 2 * b, b, 1, 0, 3 - 2 * Math.SQRT2],
      1e-15,
    );
  });
});

test('a windowed filter is symmetric, passes its band and stops the rest', () => {
  const CASES = {
    lowpass: [1, 0, 0],
    highpass: [0, 1, 1],
    bandpass: [0, 1, 0],
    bandstop: [1, 0, 1],
  };
  for (const [type, wanted] of Object.entries(CASES)) {
    const cutoff = type.startsWith('band') ? [0.3, 0.6] : 0.3;
    const filter = signal.fir(121, cutoff, { type, window: { type: 'kaiser', beta: 10 } });
    expect(filter.taps).toBeNear(filter.taps.toReversed(), 1e-16);
    expect(gains(filter, [0.1, 0.45, 0.9, 0.3])).toBeNear([...wanted, 0.5], 1e-4);
  }
  // As SciPy's firwin gives it.
  expect(signal.fir(3, 0.1).taps).toBeNear([0.06799017, 0.86401967, 0.06799017], 1e-8);
});

describe.each([
  ['recursive', signal.butterworth(5, 0.2)],
  ['windowed', signal.fir(91, 0.2)],
])('a %s filter', (_kind, filter) => {
  const x = noise(3000);

  test('is the convolution with its impulse response, in place too', () => {
    const impulse = filter.apply(listOf(400, (i) => Number(i === 0)));
    const wanted = convolution(x, impulse).subarray(0, x.length);
    const copy = x.slice();
    expect(filter.apply(copy, { out: copy })).toBe(copy);
    expect(copy).toBeNear(wanted, 1e-13);
    expect(filter.apply(new Float32Array(x))).toBeNear(wanted, 1e-6);
    const audio = Int16Array.from(x, (v) => 30_000 * v);
    expect(filter.apply(audio)).toEqual(filter.apply(Float64Array.from(audio)));
  });

  test('streams, and goes on from a saved state', async () => {
    const first = filter.stream();
    const head = [
      ...first.apply(x.subarray(0, 20)),
      ...(await first.applyAsync(x.subarray(20, 1000))),
    ];
    const tail = filter.stream({ state: first.state }).apply(x.subarray(1000));
    expect([...head, ...tail]).toBeNear(filter.apply(x), 1e-14);
    first.reset({ level: 7 });
    expect(first.apply([7, 7, 7])).toBeNear([7, 7, 7], 1e-13);
  });

  test('takes one chunk at a time, and an abort leaves its state', async () => {
    const [stream, controller] = [filter.stream({ level: 1 }), new AbortController()];
    const { state } = stream;
    const pending = stream.applyAsync(x, { signal: controller.signal });
    expect(() => stream.apply(x)).toFailWith('ERR_STATE', 'await');
    controller.abort();
    await expect(pending).rejects.toThrow('aborted');
    expect(stream.state).toEqual(state);
    expect(stream.apply([1])).toBeNear([1], 1e-14);
  });

  test('with zero phase squares the gain, delays nothing and keeps an offset', () => {
    const wave = tone(2000, 0.095);
    const got = filter.applyZeroPhase(vec.add(wave, 1e6));
    const wanted = vec.add(vec.mul(wave, gains(filter, [0.19])[0] ** 2), 1e6);
    expect(got.subarray(500, 1500)).toBeNear(wanted.subarray(500, 1500), 1e-8);
    expect(got).toBeNear(wanted, 1);
  });
});

test('sections are divided by a0, and an unstable filter cannot settle', () => {
  const integrator = signal.filter({ sections: [[2, 0, 0, 2, -2, 0]] });
  expect([...integrator.apply([1, 2, 3])]).toEqual([1, 3, 6]);
  expect(() => integrator.applyZeroPhase(noise(50))).toFailWith('ERR_INVALID_VALUE', 'not stable');
});

describe('Savitzky-Golay', () => {
  test('has the published weights', () => {
    const impulse = listOf(15, (i) => Number(i === 7));
    const weights = (options, divisor) =>
      vec.mul(signal.savitzkyGolay(impulse, options).subarray(5, 10), divisor);
    expect(weights({ window: 5, degree: 2 }, 35)).toBeNear([-3, 12, 17, 12, -3], 1e-13);
    expect(weights({ window: 5, degree: 3, derivative: 1 }, 12)).toBeNear([-1, 8, 0, -8, 1], 1e-13);
  });

  test('differentiates Float32 samples that have a large offset', async () => {
    const x = Float32Array.from(listOf(200, (i) => 1e5 + i / 64));
    const options = { window: 11, degree: 3, derivative: 1 };
    const slopes = listOf(200, () => 1 / 64);
    expect(signal.savitzkyGolay(x, options)).toBeNear(slopes, 1e-8);
    expect(await signal.savitzkyGolayAsync(x, { ...options, out: x })).toBeNear(slopes, 1e-8);
  });

  test.each([5, 51, 1001])(
    'keeps a cubic and its derivatives up to the ends, with a window of %i',
    (window) => {
      const t = listOf(1200, (i) => i / 100);
      const DERIVATIVES = [(v) => v ** 3 - v, (v) => 3 * v * v - 1, (v) => 6 * v];
      for (const [derivative, formula] of DERIVATIVES.entries()) {
        const options = { window, degree: Math.min(window - 2, 9), derivative, spacing: 0.01 };
        expect(signal.savitzkyGolay(t.map(DERIVATIVES[0]), options)).toBeNear(t.map(formula), 1e-7);
      }
    },
  );
});

describe('resampling', () => {
  test.each([
    [3, 2],
    [1, 4],
    [5, 1],
    [14, 6],
  ])('by %i/%i is filtering between zeros', (more, fewer) => {
    const [up, down] = more === 14 ? [7, 3] : [more, fewer];
    const reach = 10 * Math.max(up, down);
    const { taps } = signal.fir(2 * reach + 1, 10 / reach, { window: { type: 'kaiser', beta: 5 } });
    for (const x of [noise(1), noise(203)]) {
      const full = convolution(
        listOf(x.length * up, (i) => (i % up ? 0 : up * x[i / up])),
        taps,
      );
      const wanted = listOf(Math.ceil((x.length * up) / down), (j) => full[reach + j * down]);
      expect(signal.resample(x, more, fewer)).toBeNear(wanted, 1e-14);
    }
  });

  test('carries a tone from 44.1 to 48 kHz', () => {
    const got = signal.resample(new Float32Array(tone(22_050, 1000 / 44_100)), 48_000, 44_100);
    expect(got.subarray(50, -50)).toBeNear(tone(24_000, 1000 / 48_000).subarray(50, -50), 2e-3);
    expect([...signal.resample([1, 2], 3, 3)]).toEqual([1, 2]);
  });
});
