// Every way to give bins becomes one list of ascending limits, each the first value of its slot.
import type { AnyVector } from '../runtime/arrays.js';
import { checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64, copyOf } from '../runtime/vectors.js';
import { linspace } from '../vector/create.js';
import { checkAllFinite } from '../vector/finite.js';

/** The five ways to give a histogram's bins. Use one. */
export interface BinOptions {
  /** How many equal bins; 10 by default. Each holds its lower edge, and the last one both. */
  bins?: number;
  /** What the equal bins span; by default the finite values. */
  range?: AnyVector;
  /** Ascending edges, one more than there are bins, with the same rule as equal bins. */
  edges?: AnyVector;
  /** Ascending limits, each the last value of its bin. The first bin is open below. */
  upperLimits?: AnyVector;
  /** Ascending limits, each the first value of its bin. The last bin is open above. */
  lowerLimits?: AnyVector;
  /** Ascending centres. A value goes to the nearest, and a tie to the lower one. */
  centers?: AnyVector;
}

export interface Binning {
  edges: Float64Array;
  limits: Float64Array;
  /** The slot of the first bin: 1 when values below the first limit are outside. */
  firstSlot: 0 | 1;
  /** The edges, limits or centres as they were given. */
  points: Float64Array;
}

const MAX_BINS = 2 ** 27;
const float = new Float64Array(1);
const bits = new BigInt64Array(float.buffer);

/** The least double above `value`. */
function nextUp(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  float[0] = value;
  bits[0] += value > 0 ? 1n : -1n;
  return float[0];
}

/** Limits that make each of `values` the last of its slot. Nothing lies above +∞. */
function justAbove(values: Float64Array): Float64Array {
  return values.subarray(0, values.at(-1) === Infinity ? -1 : undefined).map(nextUp);
}

/** The greatest double that is no nearer to `high` than to `low`. */
function lastOfLower(low: number, high: number): number {
  const scale = Number.isFinite(low + high) ? 1 : 0.5;
  const [a, b] = [low * scale, high * scale];
  const sum = a + b;
  const error = a - (sum - (sum - a)) + (b - (sum - a));
  const middle = sum / (2 * scale);
  const overshoot = middle * (2 * scale) - sum - error;
  return overshoot > 0 ? -nextUp(-middle) : middle;
}

function joined(...parts: ArrayLike<number>[]): Float64Array {
  const result = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    result.set(part, offset);
    offset += part.length;
  }
  return result;
}

function findDisorder(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) {
    if (i === 0 ? Number.isNaN(values[0]) : !(values[i] > values[i - 1])) return i;
  }
  return -1;
}

function ascending(value: unknown, name: string, fewest: number): Float64Array {
  const values = copyOf(value, name);
  checkSize(values.length, `the length of ${name}`, fewest, MAX_BINS);
  const i = findDisorder(values);
  if (i < 0) return values;
  const after = i > 0 ? ` after ${values[i - 1]}` : '';
  fail(
    'ERR_NOT_SORTED',
    `${name} must be strictly ascending, but ${name}[${i}] is ${values[i]}${after}`,
  );
}

function fromEdges(edges: Float64Array): Binning {
  const last = edges.length - 1;
  const limits = edges.slice(0, edges[last] === Infinity ? last : undefined);
  if (limits.length > last) limits[last] = nextUp(edges[last]);
  return { edges, limits, firstSlot: 1, points: edges };
}

export function checkBinCount(bins: unknown = 10): number {
  return checkSize(bins, 'bins', 1, MAX_BINS);
}

export function equalBins(count: number, range: AnyVector, isGiven: boolean): Binning {
  const [low, high] = checkAllFinite(asFloat64(range, 'range', 2), 'range');
  if (low > high) fail('ERR_NOT_SORTED', `range must be ascending, but is [${low}, ${high}]`);
  // A range that is too narrow for its bins widens as an empty one does, or to a few doubles a bin.
  const wide = Math.max(0.5, 4 * count * Number.EPSILON * Math.max(-low, high));
  for (const margin of isGiven && low < high ? [0] : [0, 0.5, wide]) {
    const [first, last] = [
      Math.max(low - margin, -Number.MAX_VALUE),
      Math.min(high + margin, Number.MAX_VALUE),
    ];
    const edges = linspace(first, last, count + 1);
    if (findDisorder(edges) < 0) return fromEdges(edges);
  }
  fail('ERR_INVALID_VALUE', `the range [${low}, ${high}] holds too few doubles for ${count} bins`);
}

/** The bins that the options list one by one, or undefined if they ask for equal bins. */
export function listedBins({
  bins,
  range,
  edges,
  upperLimits,
  lowerLimits,
  centers,
}: BinOptions): Binning | undefined {
  if (
    [bins ?? range, edges, upperLimits, lowerLimits, centers].filter((way) => way !== undefined)
      .length > 1
  ) {
    fail(
      'ERR_INVALID_VALUE',
      'give only one of bins and range, edges, upperLimits, lowerLimits or centers',
    );
  }
  if (edges !== undefined) return fromEdges(ascending(edges, 'edges', 2));
  if (upperLimits !== undefined) {
    const upper = ascending(upperLimits, 'upperLimits', 1);
    return {
      edges: joined([-Infinity], upper),
      limits: justAbove(upper),
      firstSlot: 0,
      points: upper,
    };
  }
  if (lowerLimits !== undefined) {
    const limits = ascending(lowerLimits, 'lowerLimits', 1);
    return { edges: joined(limits, [Infinity]), limits, firstSlot: 1, points: limits };
  }
  if (centers === undefined) return undefined;
  const points = checkAllFinite(ascending(centers, 'centers', 1), 'centers');
  const middles = points.subarray(1).map((high, i) => lastOfLower(points[i], high));
  return {
    edges: joined([-Infinity], middles, [Infinity]),
    limits: justAbove(middles),
    firstSlot: 0,
    points,
  };
}
