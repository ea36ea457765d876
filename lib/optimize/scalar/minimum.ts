// Brent's method: the vertex of a parabola while that converges, and else the golden section.
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import {
  type Point,
  type ScalarFunction,
  type ScalarOptions,
  type ScalarResult,
  Search,
} from './problem.js';

const GOLDEN = (3 - Math.sqrt(5)) / 2;
/** A plateau is searched for a dip at up to this many points. */
const MAX_SCAN = 256;
/** A minimum at zero has no size, so it is located to this share of the interval. */
const LEAST_SLACK = 1e-30;

function vertexStep(best: Point, second: Point, third: Point): number {
  const [a, b] = [second.x - best.x, third.x - best.x];
  const [u, v] = [(second.value - best.value) / a, (third.value - best.value) / b];
  return (u - v) / (a - b) > 0 ? (a - (u / (u - v)) * (a - b)) / 2 : NaN;
}

/** The lowest of some points and its neighbours. While the lowest tie, the points are doubled. */
function* bracketSteps(
  search: Search,
  from: number,
  to: number,
): Steps<{ best: Point; lower: number; upper: number; isFlat: boolean }> {
  const mix = (a: number, b: number, share: number) =>
    Math.min(Math.max(a * (1 - share) + b * share, a), b);
  let points: Point[] = [];
  for (const share of [GOLDEN, 1 - GOLDEN]) points.push(yield* search.at(mix(from, to, share)));
  const isFlat = () => points.every(({ value }) => value === points[0].value);
  while (isFlat() && from < to && points.length < MAX_SCAN && !search.control.limit()) {
    const edges = [from, ...points.map(({ x }) => x), to];
    for (let k = 1; k < edges.length; k++)
      points.push(yield* search.at(mix(edges[k - 1], edges[k], 0.5)));
    points = points.sort((p, q) => p.x - q.x);
  }
  const k = points.reduce((least, { value }, j) => (value < points[least].value ? j : least), 0);
  return {
    best: points[k],
    lower: points[k - 1]?.x ?? from,
    upper: points[k + 1]?.x ?? to,
    isFlat: isFlat() && from < to,
  };
}

export function* minimumSteps(
  f: ScalarFunction,
  from: number,
  to: number,
  options?: ScalarOptions & AsyncOptions,
): Steps<ScalarResult> {
  const search = new Search(f, from, to, options, 1e-8);
  const { control } = search;
  let { best, lower, upper, isFlat } = yield* bracketSteps(search, from, to);
  let [second, third, step, earlier] = [best, best, 0, 0];
  const state = () => ({ ...best, lower, upper });
  const level = best.value;
  for (;;) {
    const slack = Math.max(search.slack(best.x), LEAST_SLACK * Math.min(to - from, 1));
    const roomier = (upper - best.x > best.x - lower ? upper : lower) / 2 - best.x / 2;
    if (Math.abs(roomier) <= slack) break;
    const limit = control.limit();
    if (limit) return search.result(limit, state());
    const vertex = vertexStep(best, second, third);
    const isUseful =
      Math.abs(vertex) < Math.abs(earlier) / 2 &&
      best.x + vertex > lower &&
      best.x + vertex < upper;
    [earlier, step] = isUseful ? [step, vertex] : [2 * roomier, 2 * GOLDEN * roomier];
    const isCramped =
      Math.abs(step) < slack || Math.min(best.x + step - lower, upper - best.x - step) < slack;
    const next = yield* search.at(best.x + (isCramped ? Math.sign(roomier) * slack : step));
    const isBetter = next.value < best.value;
    const end = isBetter ? best.x : next.x;
    if (isBetter === next.x > best.x) lower = end;
    else upper = end;
    if (isBetter) [best, second, third] = [next, best, second];
    else if (next.value <= second.value || second === best) [second, third] = [next, second];
    else if (next.value <= third.value || third === best || third === second) third = next;
    if (!(yield* control.advance(state))) return search.result('stopped', state());
  }
  // The ends come last, and only when the search has run up to one, since f is often singular there.
  for (const x of [from, to].filter((end) => end === lower || end === upper)) {
    const value = yield* control.evaluate(() => f(x), 'f');
    if (value <= best.value) best = { x, value };
  }
  if (!Number.isFinite(best.value))
    return search.result('numerical-trouble', state(), `f is ${best.value} at ${best.x}`);
  if (isFlat && best.value === level)
    return search.result(
      'numerical-trouble',
      state(),
      'f has the same value at every point tried; if it dips somewhere, narrow the interval',
    );
  return search.result('optimal', state());
}
