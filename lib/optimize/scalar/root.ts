// Chandrupatla's method: inverse quadratic interpolation where that is safe, and else bisection.
import { fail } from '../../runtime/errors.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import {
  type Point,
  type ScalarFunction,
  type ScalarOptions,
  type ScalarResult,
  Search,
} from './problem.js';

/** After this many steps, some bisect the exponent, so that any root is reached in a few hundred. */
const PLAIN_STEPS = 12;

/** `a` is the newest point, `b` has the other sign, and `c` was dropped. */
function interpolated(a: Point, b: Point, c: Point): number | undefined {
  const [place, height] = [(a.x - b.x) / (c.x - b.x), (a.value - b.value) / (c.value - b.value)];
  if (!(height ** 2 < place && (1 - height) ** 2 < 1 - place)) return undefined;
  const [near, far] = Math.abs(a.value) < Math.abs(b.value) ? [a, b] : [b, a];
  const part = (to: Point, other: Point) =>
    (to.x - near.x) *
    (near.value / (to.value - near.value)) *
    (other.value / (to.value - other.value));
  return near.x + part(far, c) + part(c, far);
}

function middleExponent(lower: number, upper: number): number {
  if (lower < 0 && upper > 0) return 0;
  const root = (x: number) => Math.sqrt(Math.abs(x) || Number.MIN_VALUE);
  return Math.sign(lower + upper) * root(lower) * root(upper);
}

/** Near a root f shrinks with the interval, which it does not at a pole or a jump. */
function isContinuous(spans: { width: number; rise: number }[]): boolean {
  const last = spans[spans.length - 1];
  const wider = spans.filter(({ width }) => width > 1e3 * last.width);
  if (wider.length === 0) return true;
  const nearest = wider[wider.length - 1];
  // Rounding in f makes small jumps of its own.
  return (
    last.rise < nearest.rise / 2 ||
    (last.rise <= 2 * nearest.rise &&
      last.rise <
        1e-6 * (wider.findLast(({ width }) => width > 1e15 * last.width) ?? wider[0]).rise)
  );
}

export function* rootSteps(
  f: ScalarFunction,
  from: number,
  to: number,
  options?: ScalarOptions & AsyncOptions,
): Steps<ScalarResult> {
  const search = new Search(f, from, to, options, 0);
  const { control } = search;
  let [a, b] = [yield* search.at(from), yield* search.at(to)];
  if (Math.sign(a.value) * Math.sign(b.value) > 0)
    fail(
      'ERR_INVALID_VALUE',
      `f must change its sign between lower and upper, but f(${from}) is ${a.value} and f(${to}) is ${b.value}`,
    );
  let c = a;
  const spans = [];
  const state = () => ({
    ...(Math.abs(a.value) <= Math.abs(b.value) ? a : b),
    lower: Math.min(a.x, b.x),
    upper: Math.max(a.x, b.x),
  });
  for (;;) {
    const { x, value, lower, upper } = state();
    if (value === 0) return search.result('optimal', { x, value, lower: x, upper: x });
    spans.push({ width: upper - lower, rise: Math.abs(a.value - b.value) });
    const slack = search.slack(x);
    if (upper - lower <= slack) {
      return isContinuous(spans)
        ? search.result('optimal', state())
        : search.result(
            'numerical-trouble',
            state(),
            `f changes its sign at ${x} by a jump or a pole`,
          );
    }
    const limit = control.limit();
    if (limit) return search.result(limit, state());
    const isSlow = spans.length > PLAIN_STEPS && spans.length % 3 === 0;
    const middle = lower / 2 + upper / 2;
    let guess = isSlow ? middleExponent(lower, upper) : (interpolated(a, b, c) ?? middle);
    guess = Math.min(
      Math.max(guess, lower + 0.75 * search.slack(lower)),
      upper - 0.75 * search.slack(upper),
    );
    const next = yield* search.at(guess > lower && guess < upper ? guess : middle);
    [a, b, c] = Math.sign(next.value) === Math.sign(a.value) ? [next, b, a] : [next, a, b];
    if (!(yield* control.advance(state))) return search.result('stopped', state());
  }
}
