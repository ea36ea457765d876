// Each factor of the analogue prototype is moved to its band, and then mapped by the bilinear
// transform. It gets a gain of 1 in the pass band, so no stage of the cascade over- or underflows.
import { fail } from '../../runtime/errors.js';
import type { Band } from './band.js';
import { isStable } from './sections.js';

/** The coefficients of s², s and 1. */
type Quadratic = [number, number, number];

/** Leaves the gain three digits. A low-pass filter reaches it at about 10⁻⁷ of the sample rate. */
const MIN_MARGIN = 2 ** -42;

/** Substitutes (z − 1)/(z + 1) for s. */
function bilinear(numerator: Quadratic, denominator: Quadratic): number[] {
  const isFirstOrder = denominator[0] === 0;
  const row = [numerator, denominator].flatMap(([p, q, r]) =>
    isFirstOrder ? [r + q, r - q, 0] : [p + q + r, 2 * (r - p), p - q + r],
  );
  return row.map((value) => value / row[3]);
}

/** The factor for the prototype's poles at −damping ± i·√(1 − damping²); 1 stands for the real pole. */
function passSection(type: Band['type'], w: number, damping: number): number[] {
  const isLow = type === 'lowpass';
  if (damping === 1) return bilinear(isLow ? [0, 0, w] : [0, 1, 0], [0, 1, w]);
  return bilinear(isLow ? [0, 0, w * w] : [1, 0, 0], [1, 2 * damping * w, w * w]);
}

/** The same for a band, where each pole p becomes the roots of s² − p·width·s + low·high. */
function bandSections(type: Band['type'], [low, high]: number[], damping: number): number[][] {
  const [width, product] = [high - low, low * high];
  const isPass = type === 'bandpass';
  if (damping === 1)
    return [bilinear(isPass ? [0, width, 0] : [1, 0, product], [1, width, product])];
  const [re, im] = [(damping * width) / 2, (Math.sqrt(1 - damping * damping) * width) / 2];
  const [squareRe, squareIm] = [re * re - im * im - product, 2 * re * im];
  const [size, angle] = [
    Math.sqrt(Math.hypot(squareRe, squareIm)),
    Math.atan2(squareIm, squareRe) / 2,
  ];
  // The larger root has no cancellation, and the smaller follows from their product.
  const [rootRe, rootIm] = [re + size * Math.cos(angle), im + size * Math.sin(angle)];
  const squared = rootRe * rootRe + rootIm * rootIm;
  const ratio = product / squared;
  const upper: Quadratic = [1, 2 * rootRe, squared];
  const lower: Quadratic = [1, 2 * rootRe * ratio, product * ratio];
  if (!isPass)
    return [bilinear([1 / ratio, 0, squared], upper), bilinear([ratio, 0, product * ratio], lower)];
  const gain = width / Math.sqrt(squared);
  return [bilinear([0, 0, gain * squared], upper), bilinear([gain, 0, 0], lower)];
}

/** The sharpest resonance comes last. */
export function butterworthSections(order: number, { type, edges }: Band): Float64Array {
  const warped = edges.map((edge) => Math.tan((Math.PI * edge) / 2));
  const rows: number[][] = [];
  for (let k = 1 - (order % 2); k < order; k += 2) {
    const damping = Math.cos((Math.PI * k) / (2 * order));
    if (edges.length === 1) rows.push(passSection(type, warped[0], damping));
    else rows.push(...bandSections(type, warped, damping));
  }
  const sections = Float64Array.from(rows.flat());
  // At either end of the spectrum the denominator is a difference that must keep some digits.
  const isResolved = rows.every(([, , , , a1, a2]) => 1 + a2 - Math.abs(a1) > MIN_MARGIN);
  if (isResolved && isStable(sections)) return sections;
  fail(
    'ERR_OUT_OF_DOMAIN',
    'cutoff is too near 0, half the sample rate or the other cutoff for the coefficients to hold; resample first',
  );
}
