// How spectra and the STFT cut a signal into windowed segments.
import { checkInteger, checkSize } from '../runtime/check.js';
import { checkSpan, type Extent } from './operands.js';
import { isWindowValues, type WindowLike, windowValues } from './windows.js';

const SEGMENT = 256;

interface Sizes {
  segment?: number;
  overlap?: number;
  length?: number;
}

/** `fraction` is the default overlap, as a part of the segment. */
export function segmentsOf(x: Extent, window: WindowLike, sizes: Sizes, fraction: number) {
  const usual = isWindowValues(window) ? window.length : Math.min(SEGMENT, x.length);
  const segment = checkSpan(sizes.segment ?? usual, 'segment', x);
  const overlap = sizes.overlap ?? Math.floor(segment * fraction);
  const step = segment - checkInteger(overlap, 'overlap', 0, segment - 1);
  const length = checkSize(sizes.length ?? segment, 'length', segment);
  return { segment, overlap, step, length, taper: windowValues(window, segment, true) };
}
