// Three-point differences that stay within bounds.

/** A difference must be this many roundings wide. */
export const CLEAR = 1e4 * Number.EPSILON;

/** Two points about `step` from x: to each side, or if a bound is in the way, both to the roomier one. */
export function stencilOf(
  x: number,
  step: number,
  lower: number,
  upper: number,
): [near: number, far: number] {
  if (x - step >= lower && x + step <= upper) return [x + step, x - step];
  const far = upper - x > x - lower ? Math.min(x + 2 * step, upper) : Math.max(x - 2 * step, lower);
  return [x + (far - x) / 2, far];
}

/** The slope at 0 of the parabola that rises by u at a and by v at b is u·first + v·second. */
export function slopeWeights(a: number, b: number): [first: number, second: number] {
  return [b / (b - a) / a, a / (a - b) / b];
}
