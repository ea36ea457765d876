// The steps that run a filter. Its state is its delays if it is recursive, and else its latest inputs.
import { checkSize } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { lend, type Steps } from '../../runtime/steps.js';
import type { Channels, Signals } from '../channels.js';
import { FILTER_FORMS, native } from '../native.js';
import { isStableRatio, settledRatio } from './ratio.js';
import { coefficientCount, isStable, settledState } from './sections.js';

/** The coefficients of a filter, in an array that no user can reach. */
export interface Design {
  form: (typeof FILTER_FORMS)[number];
  values: Float64Array;
}

/** The length of one channel's state. */
export function stateSize({ form, values: { length } }: Design): number {
  return { taps: length - 1, sections: length / 3, ratio: length / 2 - 1 }[form];
}

/** The state after an input of `level` for ever. */
export function stateAt(design: Design, level: number): Float64Array {
  const { form, values } = design;
  if (form === 'taps' || level === 0) return new Float64Array(stateSize(design)).fill(level);
  if (form === 'sections' && isStable(values)) return settledState(values, level);
  if (form === 'ratio' && isStableRatio(values)) return settledRatio(values, level);
  const hint =
    form === 'ratio'
      ? '; if it should be, b and a have lost too many digits, so give its sections'
      : '';
  fail('ERR_INVALID_VALUE', `the filter is not stable, so it never settles${hint}`);
}

/** One pass over each channel, which moves its part of the state on. */
export function* applySteps(
  { form, values }: Design,
  state: Float64Array,
  x: Channels,
  out: unknown,
): Steps<Signals> {
  const [result, y] = x.output(out);
  const filter = [FILTER_FORMS.indexOf(form), values, state] as const;
  yield* lend(out ? [] : [y], native.applyFilter, ...x.layout, x.data, ...filter, y);
  return result;
}

export function* zeroPhaseSteps(
  design: Design,
  x: Channels,
  given: unknown,
  out: unknown,
): Steps<Signals> {
  const { form, values } = design;
  const count = form === 'sections' ? coefficientCount(values) : stateSize(design) + 1;
  const padding = checkSize(given ?? 3 * count, 'padding');
  if (padding >= x.length)
    fail(
      'ERR_DIMENSION',
      `x must be longer than the padding of ${padding}, but there are only ${x.extent}`,
    );
  const [result, y] = x.output(out);
  const filter = [FILTER_FORMS.indexOf(form), values, stateAt(design, 1)] as const;
  yield* lend(out ? [] : [y], native.applyZeroPhase, ...x.layout, x.data, ...filter, padding, y);
  return result;
}
