import { uninitialized } from '../../runtime/arrays.js';
import type { Design } from './apply.js';
import { SECTION } from './sections.js';

/** The polynomial with the coefficients from `begin` to `end`, lowest first, at re + i·im. */
function polynomial(values: Float64Array, begin: number, end: number, re: number, im: number) {
  let [real, imag] = [0, 0];
  for (let k = end - 1; k >= begin; k--) {
    const next = real * re - imag * im + values[k];
    imag = real * im + imag * re;
    real = next;
  }
  return { real, imag };
}

function responseAt({ form, values }: Design, angle: number) {
  const [re, im] = [Math.cos(angle), -Math.sin(angle)];
  if (form === 'taps') return polynomial(values, 0, values.length, re, im);
  let [real, imag] = [1, 0];
  // A section is a short ratio: its b, and then its a.
  const width = form === 'sections' ? SECTION : values.length;
  for (let k = 0; k < values.length; k += width) {
    const b = polynomial(values, k, k + width / 2, re, im);
    const a = polynomial(values, k + width / 2, k + width, re, im);
    const size = a.real * a.real + a.imag * a.imag;
    const p = (b.real * a.real + b.imag * a.imag) / size;
    const q = (b.imag * a.real - b.real * a.imag) / size;
    [real, imag] = [real * p - imag * q, real * q + imag * p];
  }
  return { real, imag };
}

/** The complex gain at each frequency. */
export function responseOf(
  design: Design,
  frequencies: Float64Array,
  sampleRate: number,
): Float64Array {
  const gains = uninitialized('float64', 2 * frequencies.length);
  frequencies.forEach((frequency, k) => {
    const { real, imag } = responseAt(design, (2 * Math.PI * frequency) / sampleRate);
    gains[2 * k] = real;
    gains[2 * k + 1] = imag;
  });
  return gains;
}
