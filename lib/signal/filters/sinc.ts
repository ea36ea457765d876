// The window method: the ideal filter's response, cut short by a window.
import { fail } from '../../runtime/errors.js';
import { windowValues } from '../windows.js';
import type { Band } from './band.js';

/** The taps, scaled to a gain of 1 in the first pass band. */
export function sincTaps(
  count: number,
  { type, edges }: Pick<Band, 'type' | 'edges'>,
  window: unknown,
): Float64Array {
  const passesTop = type === 'highpass' || type === 'bandstop';
  if (passesTop && count % 2 === 0)
    fail('ERR_INVALID_VALUE', `a ${type} filter needs an odd number of taps, but got ${count}`);
  const [low, high] = edges.length === 1 ? [0, edges[0]] : edges;
  const reference = { lowpass: 0, highpass: 1, bandpass: (low + high) / 2, bandstop: 0 }[type];
  const taps = windowValues(window, count, false);
  let gain = 0;
  for (let k = 0; k < count; k++) {
    const t = Math.PI * (k - (count - 1) / 2);
    const inside = t === 0 ? high - low : (Math.sin(high * t) - Math.sin(low * t)) / t;
    taps[k] *= passesTop ? Number(t === 0) - inside : inside;
    gain += taps[k] * Math.cos(reference * t);
  }
  if (!Number.isFinite(1 / gain))
    fail('ERR_INVALID_VALUE', `the window leaves nothing of ${count} taps`);
  for (let k = 0; k < count; k++) taps[k] /= gain;
  return taps;
}
