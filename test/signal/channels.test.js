import { Matrix, Random, signal } from 'corvec';
import { describe, expect, test } from 'vitest';
import { sameOnAnyThreads } from '../support/threads.js';

const noise = (rows, cols, Type = Float64Array) =>
  new Matrix(rows, cols, new Random(rows).normal(new Type(rows * cols)));
const FILTERS = {
  sections: signal.butterworth(5, 0.2),
  taps: signal.fir(21, 0.2),
  'b and a': signal.filter({ b: [1, 2, 3], a: [2, -1, 0.5, 0.25] }),
};
const KERNEL = Float32Array.of(1, -2, 4, 3);

// The owner, the function, its other arguments, and its options.
const CALLS = [
  ...Object.entries(FILTERS).flatMap(([name, filter]) =>
    ['apply', 'applyZeroPhase'].map((method) => [`${method} of ${name}`, filter, method, [], {}]),
  ),
  ...[
    ['rolling', [9, 'std'], {}],
    ['rolling', [9, 'median'], {}],
    ['exponentialMean', [], { span: 5 }],
    ['convolve', [KERNEL], {}],
    ['convolve', [KERNEL], { mode: 'same', method: 'fft' }],
    ['correlate', [KERNEL], { mode: 'valid' }],
    ['resample', [3, 2], {}],
    ['savitzkyGolay', [], { window: 7, degree: 2, derivative: 1 }],
    ['detrend', [], {}],
    ['welch', [], { segment: 32 }],
  ].map((call) => [call[0], signal, ...call]),
];

describe.each(CALLS)('%s', (_, owner, name, args, options) => {
  const values = (result) => result.power ?? result;
  const call = (x, more) => values(owner[name](x, ...args, { ...options, ...more }));

  test.each([
    [1, Float64Array],
    [3, Float32Array],
    [11, Float64Array],
  ])('treats each of %i channels as a vector', async (count, Type) => {
    const rows = noise(count, 150, Type);
    const [found, columns] = [call(rows), rows.transpose()];
    expect(found.data).toBeInstanceOf(Type);
    for (let c = 0; c < count; c++) expect(found.row(c)).toEqual(call(rows.row(c)));
    expect(call(columns, { by: 'column' })).toEqual(found.transpose());
    const later = owner[`${name}Async`](columns, ...args, { ...options, by: 'column' });
    columns.data.fill(0);
    expect(values(await later)).toEqual(found.transpose());
    if (name === 'welch') return;
    const out = found.scale(0);
    expect(call(rows, { out })).toBe(out);
    expect(out).toEqual(found);
  });

  test('gives the same bits on any threads', () => {
    const x = noise(6000, 5);
    sameOnAnyThreads(() => call(x, { by: 'column' }));
  });

  test('refuses an empty matrix, ragged rows, and by for a vector', () => {
    expect(() => call(new Matrix(0, 90))).toFailWith('ERR_EMPTY', 'x');
    expect(() => call([[1, 2], [3]])).toFailWith('ERR_DIMENSION', 'x[1]');
    expect(() => call(new Float64Array(90), { by: 'row' })).toFailWith(
      'ERR_INVALID_VALUE',
      'by is',
    );
  });
});

describe.each(Object.entries(FILTERS))('a filter of %s', (_, filter) => {
  test.each(['row', 'column'])('works in place by %s', (by) => {
    for (const method of ['apply', 'applyZeroPhase']) {
      const x = noise(100, 90);
      const expected = filter[method](x, { by });
      expect(filter[method](x, { by, out: x })).toEqual(expected);
    }
  });

  test('streams several channels, and goes on from their state', () => {
    const [head, tail, by] = [noise(40, 3), noise(25, 3), 'column'];
    const stream = filter.stream();
    const first = stream.apply(head, { by });
    expect(stream.apply(new Matrix(0, 3), { by }).cols).toBe(3);
    const second = filter.stream({ state: stream.state, channels: 3 }).apply(tail, { by });
    const whole = filter.apply(Matrix.concatRows([head, tail]), { by });
    expect(Matrix.concatRows([first, second])).toBeNear(whole, 1e-14);
    expect(stream.apply(tail, { by })).toEqual(second);
    expect(() => stream.apply(tail)).toFailWith('ERR_DIMENSION', '3 channels, but chunk has 25');
  });

  test('starts each channel at its own level', () => {
    const steady = new Matrix(6, 2).add([5, -7]);
    const found = filter.stream({ level: [5, -7] }).apply(steady, { by: 'column' });
    expect(found).toBeNear(steady.scale(filter.response([0])[0]), 1e-13);
  });
});

test('a window that is too long for the rows hints at columns', () => {
  const x = noise(100, 3);
  expect(() => signal.rolling(x, 10, 'mean')).toFailWith('ERR_DIMENSION', "by: 'column'");
  expect(() => FILTERS.taps.applyZeroPhase(x)).toFailWith('ERR_DIMENSION', "by: 'column'");
});
