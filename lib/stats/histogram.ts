import { Matrix } from '../matrix/matrix.js';
import {
  type AnyVector,
  type FloatArray,
  type TypedArray,
  uninitialized,
} from '../runtime/arrays.js';
import { checkChoice, checkOptions } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import type { Only } from '../runtime/only.js';
import { isShared } from '../runtime/shared.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { asNumbers, asTypedArray } from '../runtime/vectors.js';
import { div } from '../vector/elementwise.js';
import { sum } from '../vector/reduce.js';
import { cumsum } from '../vector/sequences.js';
import { type Binning, type BinOptions, checkBinCount, equalBins, listedBins } from './binning.js';

/** Options of `histogram`. */
export interface HistogramOptions extends BinOptions {
  /** What each value counts for, in place of 1. With `by`, one list serves every row or column. */
  weights?: AnyVector;
  /** For a matrix: one histogram for each row or column, all over the same bins. */
  by?: 'row' | 'column';
}

type Data = TypedArray | readonly number[] | Matrix<FloatArray>;
type Histograms<Options> = Options extends { by: string } ? Histogram[] : Histogram;

const native = bindings<{
  histogram: Operation<
    [
      count: number,
      length: number,
      byColumn: boolean,
      x: TypedArray,
      limits: Float64Array,
      weights: TypedArray | undefined,
      slots: Float64Array,
    ]
  >;
  finiteRange: Operation<[x: TypedArray], [number, number]>;
}>();

const KEYS = [
  'bins',
  'range',
  'edges',
  'upperLimits',
  'lowerLimits',
  'centers',
  'weights',
  'by',
  'signal',
] as const;

/** What `histogram` returns. With weights, every count is a sum of weights. */
export class Histogram {
  readonly counts: Float64Array;
  /** One more than there are bins. An open end is infinite. */
  readonly edges: Float64Array;
  /** The values in no bin, apart from NaN. */
  readonly outside: number;
  readonly nan: number;
  readonly #points: Float64Array;

  /** @internal */
  constructor(slots: Float64Array, { edges, firstSlot, points }: Binning) {
    this.#points = points;
    const end = firstSlot + edges.length - 1;
    const nanSlot = slots.length - 1;
    this.counts = slots.slice(firstSlot, end);
    this.edges = edges;
    this.outside = (firstSlot === 1 ? slots[0] : 0) + (end < nanSlot ? slots[end] : 0);
    this.nan = slots[nanSlot];
  }

  /**
   * Each bin's share of the binned values, divided by its width. An open bin counts as being as
   * wide as the gap between the two nearest limits or centres, or 1 wide if there is none.
   *
   * @example
   * histogram([0, 1, 1, 3], { edges: [0, 2, 4] }).density(); // Float64Array [0.375, 0.125]
   */
  density(): Float64Array {
    const total = sum(this.counts);
    const width = (i: number) => {
      const own = this.edges[i + 1] - this.edges[i];
      if (Number.isFinite(own)) return own;
      const first = i === 0 ? 0 : this.#points.length - 2;
      const gap = this.#points[first + 1] - this.#points[first];
      return Number.isFinite(gap) ? gap : 1;
    };
    return this.counts.map((count, i) => count / total / width(i));
  }

  /**
   * The share of the binned values up to the end of each bin, which ends in 1.
   *
   * @example
   * histogram([0, 1, 1, 3], { edges: [0, 2, 4] }).cumulative(); // Float64Array [0.75, 1]
   */
  cumulative(): Float64Array {
    const running = cumsum(this.counts);
    return div(running, running[running.length - 1], running);
  }
}

/** Only data that stay put can wait for a second job. */
function* rangeSteps(data: TypedArray, canWait: boolean): Steps<[number, number]> {
  const range = canWait ? yield* call(native.finiteRange, data) : native.finiteRange(data);
  return range[0] <= range[1] ? range : [0, 1];
}

/** How many series there are, and how long each is. */
function seriesOf(x: Data, data: TypedArray, by: unknown): [number, number] {
  if (by === undefined) return [1, data.length];
  if (!(x instanceof Matrix)) failType('x', 'a Matrix when by is given', x);
  return checkChoice(by, 'by', ['row', 'column']) === 'row' ? [x.rows, x.cols] : [x.cols, x.rows];
}

function* histogramSteps<Options>(
  x: Data,
  options?: HistogramOptions & AsyncOptions,
): Steps<Histograms<Options>> {
  const checked = checkOptions(options, KEYS);
  const { bins, range, weights, by } = checked;
  const data =
    x instanceof Matrix ? asTypedArray(x.data, 'x', x.rows * x.cols) : asTypedArray(x, 'x');
  const [count, length] = seriesOf(x, data, by);
  const weighting = weights === undefined ? undefined : asNumbers(weights, 'weights', length);
  const binning =
    listedBins(checked) ??
    equalBins(
      checkBinCount(bins),
      range ?? (yield* rangeSteps(data, weights === undefined && isShared(data))),
      range !== undefined,
    );

  const width = binning.limits.length + 2;
  const slots = uninitialized('float64', count * width);
  yield* call(
    native.histogram,
    count,
    length,
    by === 'column',
    data,
    binning.limits,
    weighting,
    slots,
  );
  const series = (i: number) => new Histogram(slots.subarray(i * width, (i + 1) * width), binning);
  return (
    by === undefined ? series(0) : Array.from({ length: count }, (_, i) => series(i))
  ) as Histograms<Options>;
}

/**
 * Counts the values of any numeric array, or of a matrix, in bins.
 *
 * @example
 * histogram([1, 2, 2, 9], { bins: 2, range: [0, 4] }); // counts [1, 2], outside 1
 * histogram([1, 2, 2, 9], { upperLimits: [2, 10] }).counts; // Float64Array [3, 1]
 */
export function histogram<const Options extends HistogramOptions = BinOptions>(
  x: Data,
  options?: Only<Options, HistogramOptions>,
): Histograms<Options> {
  return run(histogramSteps(x, options));
}

/**
 * `histogram` off the event loop.
 *
 * @example
 * (await histogramAsync([1, 2, 2], { bins: 2 })).counts; // Float64Array [1, 2]
 */
export function histogramAsync<const Options extends HistogramOptions & AsyncOptions = BinOptions>(
  x: Data,
  options?: Only<Options, HistogramOptions & AsyncOptions>,
): Promise<Histograms<Options>> {
  return runAsync(histogramSteps(x, options), options);
}

strict(Histogram);
