// Which frequencies a filter lets through.
import type { AnyVector } from '../../runtime/arrays.js';
import { checkChoice } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { checkPositive } from '../operands.js';

/** Options of `signal.butterworth`. */
export interface BandOptions {
  /** By default 2, so that frequencies count in parts of half the sample rate. */
  sampleRate?: number;
  /** By default `'lowpass'`. The last two need two cutoffs. */
  type?: 'lowpass' | 'highpass' | 'bandpass' | 'bandstop';
}

export type Cutoff = number | AnyVector;

export interface Band extends Required<BandOptions> {
  /** In parts of half the sample rate. */
  edges: number[];
}

export const DEFAULT_RATE = 2;

export function bandOf(
  cutoff: unknown,
  { sampleRate = DEFAULT_RATE, type = 'lowpass' }: BandOptions,
  name = 'cutoff',
): Band {
  const limit = checkPositive(sampleRate, 'sampleRate') / 2;
  checkChoice(type, 'type', ['lowpass', 'highpass', 'bandpass', 'bandstop']);
  const cutoffs = asFloat64(typeof cutoff === 'number' ? [cutoff] : cutoff, 'cutoff');
  const count = type.startsWith('band') ? 2 : 1;
  if (cutoffs.length !== count) {
    const wanted = count === 1 ? 'one frequency' : 'two frequencies';
    fail(
      'ERR_DIMENSION',
      `cutoff must be ${wanted} for the type '${type}', but has ${cutoffs.length}`,
    );
  }
  for (const value of cutoffs) {
    if (value > 0 && value < limit) continue;
    fail(
      'ERR_OUT_OF_DOMAIN',
      `${name} must be above 0 and below half the sample rate, ${limit}, but is ${value}`,
    );
  }
  if (count === 2 && cutoffs[0] >= cutoffs[1])
    fail('ERR_NOT_SORTED', `cutoff must ascend, but is [${cutoffs.join(', ')}]`);
  return { sampleRate, type, edges: Array.from(cutoffs, (value) => value / limit) };
}
