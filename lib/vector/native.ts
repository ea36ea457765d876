import type { FloatArray, NumberArray, TypedArray } from '../runtime/arrays.js';
import { bindings, type Operation } from '../runtime/native.js';

export type Input = NumberArray | number;
type Float64Input = Float64Array | number;
type Reduction = Operation<[x: FloatArray], number>;
type Spacing = Float64Array | number;

export const native = bindings<{
  listOperations(): string;
  map: Operation<[op: number, out: NumberArray, a: Input, b?: Input, c?: Input]>;
  evaluate: Operation<
    [program: Int32Array, layout: Int32Array | undefined, out: FloatArray, ...inputs: Input[]]
  >;
  evaluateAndReduce: Operation<
    [
      program: Int32Array,
      layout: Int32Array | undefined,
      reduction: number,
      single: boolean,
      length: number,
      ...inputs: Input[],
    ],
    number
  >;
  mapFloat64(op: number, out: Float64Array, a: Float64Input, b?: Float64Input): void;
  evaluateFloat64(program: Int32Array, out: Float64Array, ...inputs: Float64Input[]): void;
  sumFloat64(x: Float64Array): number;
  dotFloat64(x: Float64Array, y: Float64Array): number;
  sum: Reduction;
  mean: Reduction;
  min: Reduction;
  max: Reduction;
  argmin: Reduction;
  argmax: Reduction;
  norm: Reduction;
  findNonFinite: Reduction;
  spread: Operation<[x: FloatArray, ddof: number, root: boolean], number>;
  dot: Operation<[x: FloatArray, y: FloatArray], number>;
  weightedMoment: Operation<
    [x: FloatArray, weights: Float64Array, moment: number, ddof: number],
    number
  >;
  countNonzero: Operation<[mask: NumberArray], number>;
  nonzero: Operation<[mask: NumberArray, out: Int32Array]>;
  filterValues: Operation<[x: FloatArray, mask: NumberArray, out: FloatArray]>;
  gather: Operation<
    [
      rows: number,
      cols: number,
      x: FloatArray,
      down: Int32Array | undefined,
      across: Int32Array | undefined,
      out: FloatArray,
    ]
  >;
  scatterValues: Operation<[x: FloatArray, indices: Int32Array, values: FloatArray]>;
  topK: Operation<[x: FloatArray, smallest: boolean, indices: Int32Array, values: FloatArray]>;
  unique: Operation<[x: FloatArray, out: FloatArray], number>;
  ranks: Operation<[x: Float64Array, out: Float64Array]>;
  searchSorted: Operation<
    [sorted: FloatArray, x: Float64Array, right: boolean, trusted: boolean, out: Int32Array]
  >;
  interpolate: Operation<
    [x: FloatArray, knots: Float64Array, values: Float64Array, outside: number, out: FloatArray]
  >;
  cumprod: Operation<[x: FloatArray, out: FloatArray]>;
  cumsum: Operation<[x: FloatArray, out: FloatArray]>;
  trapezoid: Operation<[y: FloatArray, grid: Spacing], number>;
  runningIntegral: Operation<[y: FloatArray, grid: Spacing, out: FloatArray]>;
  ramp: Operation<[start: number, step: number, out: FloatArray]>;
  sort: Operation<[x: FloatArray, out: FloatArray]>;
  argsort: Operation<[x: FloatArray, out: Int32Array]>;
  quantiles: Operation<[x: FloatArray, q: Float64Array, out: Float64Array]>;
  convert: Operation<[x: TypedArray, out: TypedArray, saturate: boolean]>;
}>();

/** The element-wise operations by name, from the addon's one table. */
export const OPERATIONS = new Map(
  native
    .listOperations()
    .trim()
    .split(' ')
    .map((entry, code) => {
      const [name, arity] = entry.split(':');
      return [name, { code, arity: Number(arity) }];
    }),
);

export function opCode(name: string): number {
  return OPERATIONS.get(name)?.code ?? -1;
}
