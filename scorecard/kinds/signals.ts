import { type Kind, verify, verifyAtMost } from '../harness/family.js';
import { list, maxAbs, sum, transpose, type Vector } from '../harness/plain.js';

/** Right if each column obeys the difference equation, relative to the sizes of its terms. */
export const filteredColumns: Kind<{ x: number[][]; b: number[]; a: number[] }, number[][]> = {
  name: 'filtered_columns',
  since: '0.3.0',
  solve: ({ signal }, { x, b, a }) => signal.filter({ b, a }).apply(x, { by: 'column' }).toArray(),
  check({ x, b, a }, y) {
    const outputs = transpose(y);
    for (const [c, input] of transpose(x).entries()) {
      const at = (taps: number[], u: number[], i: number) =>
        sum(Math.min(taps.length, i + 1), (k) => taps[k] * u[i - k]);
      const residuals = list(input.length, (i) => at(a, outputs[c], i) - at(b, input, i));
      const size = maxAbs(a) * maxAbs(outputs[c]) + maxAbs(b) * maxAbs(input);
      verifyAtMost('a residual', maxAbs(residuals), 1e-12 * size);
    }
  },
};

/** Right if one frame is the windowed sum that defines it, and the inverse gives the signal back. */
export const shortTimeTransform: Kind<
  { x: number[]; window: number[]; overlap: number; frame: number },
  { spectrum: number[][]; restored: Vector }
> = {
  name: 'short_time_transform',
  since: '0.3.0',
  solve({ signal }, { x, window, overlap, frame }) {
    const frames = signal.stft(x, { window, overlap });
    const spectrum = frames.values.toArray().map((row) => row.slice(2 * frame, 2 * frame + 2));
    return { spectrum, restored: signal.istft(frames) };
  },
  check({ x, window, overlap, frame }, { spectrum, restored }) {
    const n = window.length;
    const first = frame * (n - overlap) - Math.floor(n / 2);
    const terms = window.map(
      (weight, i) => (weight * (x[first + i] ?? 0)) / sum(n, (j) => window[j]),
    );
    verify(spectrum.length === Math.floor(n / 2) + 1, `${spectrum.length} frequencies`);
    const errors = spectrum.flatMap(([real, imag], k) => [
      real - sum(n, (i) => terms[i] * Math.cos((2 * Math.PI * i * k) / n)),
      imag + sum(n, (i) => terms[i] * Math.sin((2 * Math.PI * i * k) / n)),
    ]);
    verifyAtMost('the error of a frame', maxAbs(errors), 1e-12 * maxAbs(x));
    verifyAtMost(
      'the error of the inverse',
      maxAbs(x.map((value, i) => restored[i] - value)),
      1e-10 * maxAbs(x),
    );
  },
};
