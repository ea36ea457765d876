import { signal, vec } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dft, exactSum, listOf, noise, withImaginary } from './reference.js';

test('windows have their values', () => {
  const VALUES = [
    ['rectangular', [1, 1, 1]],
    ['hamming', [0.08, 0.54, 1]],
    ['blackman', [0, 0.34, 1]],
    ['blackman-harris', [0.00006, 0.21747, 1]],
    ['flattop', [-0.000421051, -0.05473684, 1]],
    [{ type: 'tukey', alpha: 1 }, [0, 0.5, 1]],
    [{ type: 'tukey', alpha: 0 }, [1, 1, 1]],
    [{ type: 'gaussian', std: 1 }, [Math.exp(-2), Math.exp(-0.5), 1]],
    // I₀(2) = 2.2795853023, and I₀(√3) = 1.9029098946.
    [{ type: 'kaiser', beta: 2 }, [1 / 2.2795853023, 1.9029098946 / 2.2795853023, 1]],
  ];
  for (const [kind, [end, next, middle]] of VALUES) {
    expect(signal.window(kind, 5)).toBeNear([end, next, middle, next, end], 1e-8);
    expect(signal.window(kind, 4, { periodic: true })).toBeNear([end, next, middle, next], 1e-8);
    expect([...signal.window(kind, 1)]).toEqual([1]);
  }
});

describe('spectra', () => {
  test.each([
    { segment: 16, overlap: 8, length: 16, detrend: 'constant' },
    { segment: 15, overlap: 0, length: 15, detrend: 'none' },
    { segment: 20, overlap: 17, length: 33, detrend: 'constant' },
  ])('with %j follow the definition', (sizes) => {
    const { segment, overlap, length, detrend } = sizes;
    const [x, window] = [noise(150), vec.add(noise(segment, 2), 2)];
    const options = { ...sizes, window, sampleRate: 50 };
    const { frequencies, times, power } = signal.spectrogram(x, options);
    expect(frequencies).toBeNear(
      listOf((length >> 1) + 1, (k) => (50 * k) / length),
      1e-14,
    );
    expect(times.length).toBe(Math.floor((150 - overlap) / (segment - overlap)));
    for (const [j, time] of times.entries()) {
      const part = x.subarray(j * (segment - overlap)).slice(0, segment);
      expect(time).toBeNear((j * (segment - overlap) + segment / 2) / 50, 1e-14);
      const level = detrend === 'none' ? 0 : vec.mean(part);
      const z = dft(
        withImaginary(
          part.map((v, i) => (v - level) * window[i]),
          length,
        ),
      );
      const at = (k) => (z[2 * k] ** 2 + z[2 * k + 1] ** 2) / (50 * vec.dot(window, window));
      const wanted = frequencies.map(
        (_, k) => at(k) + (k === 0 || 2 * k === length ? 0 : at(length - k)),
      );
      expect(frequencies.map((_, k) => power.get(k, j))).toBeNear(wanted, 1e-15);
    }
    expect(signal.welch(x, options).power).toBeNear(power.mean({ by: 'row' }), 1e-15);
  });

  test('give the power of a tone in Int16 audio, and the variance of noise', () => {
    const audio = Int16Array.from({ length: 50_000 }, (_, i) =>
      Math.round(900 + 20_000 * Math.sin((Math.PI * i) / 8)),
    );
    const { frequencies, power } = signal.welch(audio, { sampleRate: 16_000, scaling: 'spectrum' });
    expect([frequencies[vec.argmax(power)], vec.max(power) / 2e8]).toBeNear([1000, 1], 1e-4);
    const density = signal.welch(new Float32Array(noise(100_000)), { sampleRate: 256 }).power;
    expect(density).toBeInstanceOf(Float32Array);
    expect(vec.sum(density)).toBeNear(1 / 3, 0.005);
  });

  test('lose a linear trend, and keep a NaN to its segments', () => {
    const x = noise(1024);
    const { power } = signal.welch(
      x.map((v, i) => v + 1e6 + 50 * i),
      { detrend: 'linear' },
    );
    expect(power).toBeNear(signal.welch(x, { detrend: 'linear' }).power, 1e-8);
    x[300] = NaN;
    const columns = signal.spectrogram(x, { overlap: 0 }).power.sum({ by: 'column' });
    expect([...columns].map(Number.isNaN)).toEqual([false, true, false, false]);
  });
});

test('peaks follow their definition, on plateaus and beside NaN', () => {
  function expected(x, { height, distance, prominence }) {
    let peaks = [];
    for (let i = 1; i < x.length; i++) {
      let end = i;
      while (x[end + 1] === x[i]) end++;
      if (x[i - 1] < x[i] && x[end + 1] < x[i] && x[i] >= height[0] && x[i] <= height[1])
        peaks.push((i + end) >> 1);
    }
    for (const peak of peaks.toSorted((a, b) => x[b] - x[a] || b - a))
      if (peaks.includes(peak))
        peaks = peaks.filter((i) => i === peak || Math.abs(i - peak) >= distance);
    const lowest = (peak, i, step) =>
      x[i] <= x[peak] ? Math.min(x[i], lowest(peak, i + step, step)) : Infinity;
    return peaks
      .map((i) => [i, x[i], x[i] - Math.max(lowest(i, i, -1), lowest(i, i, 1))])
      .filter(([, , size]) => size >= prominence);
  }
  const samples = fc.array(
    fc.nat(12).map((v) => (v === 12 ? NaN : v >> 1)),
    { minLength: 1, maxLength: 60, size: 'max' },
  );
  const options = fc.record({
    height: fc.tuple(fc.nat(3), fc.integer({ min: 3, max: 6 })),
    distance: fc.integer({ min: 1, max: 6 }),
    prominence: fc.nat(3),
  });
  const property = fc.property(samples, options, (x, limits) => {
    const { indices, heights, prominences } = signal.findPeaks(x, limits);
    expect(Array.from(indices, (i, k) => [i, heights[k], prominences[k]])).toEqual(
      expected(x, limits),
    );
  });
  fc.assert(property, { numRuns: 400 });
});

describe('the exponential mean', () => {
  test.each([{ alpha: 0.9 }, { span: 19 }, { halfLife: 3 }])(
    'with %j is the weighted mean of what is there',
    (decay) => {
      const keep = decay.halfLife ? 0.5 ** (1 / 3) : 1 - (decay.alpha ?? 0.1);
      const x = Object.assign(noise(1100), { 0: NaN, 50: NaN, 51: Infinity, 1024: NaN });
      const sum = (i, f) =>
        exactSum(Math.min(i + 1, 400), (k) =>
          Number.isFinite(x[i - k]) ? keep ** k * f(x[i - k]) : 0,
        );
      const got = signal.exponentialMean(x, decay);
      for (const i of [0, 1, 2, 49, 50, 51, 52, 1023, 1024, 1025])
        expect(got[i]).toBeNear(sum(i, (v) => v) / sum(i, () => 1), 1e-15);
    },
  );

  test('keeps a constant, and forgets a huge value', () => {
    const x = new Float64Array(5000).fill(0.1);
    expect(signal.exponentialMean(x, { alpha: 0.003 })).toBeNear(x, 0);
    x.set([1e308, -1e308]);
    expect(signal.exponentialMean(x, { alpha: 0.3, adjust: false })[4999]).toBeNear(0.1, 1e-16);
    expect(signal.exponentialMean(x, { alpha: 1 })).toBeNear(x, 0);
  });
});
