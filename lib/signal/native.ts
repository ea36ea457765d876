import type { FloatArray, NumberArray } from '../runtime/arrays.js';
import { bindings, type Operation } from '../runtime/native.js';
import type { Layout } from './channels.js';

// Each in the order of its native enum.
export const TRANSFORM = { forward: 0, inverse: 1, fromReal: 2, toReal: 3 } as const;
export const METHODS = ['auto', 'direct', 'fft', 'overlap-add'] as const;
export const FILTER_FORMS = ['taps', 'sections', 'ratio'] as const;
export const DETRENDS = ['none', 'constant', 'linear'] as const;
export const STATISTICS = ['sum', 'mean', 'variance', 'std', 'min', 'max', 'median'] as const;
export const COMPLEX_OP = {
  add: 0,
  sub: 1,
  mul: 2,
  div: 3,
  scale: 4,
  conj: 5,
  exp: 6,
  fromParts: 7,
  fromPolar: 8,
} as const;

type Signals<Data = NumberArray> = [...Layout, x: Data];
type Filter = [form: number, coefficients: Float64Array, state: Float64Array];
type Framing = [window: Float64Array, step: number, length: number, frames: number];

export const native = bindings<{
  fourierTransform: Operation<
    [
      kind: number,
      byColumn: boolean,
      lines: number,
      given: number,
      length: number,
      scale: number,
      x: FloatArray,
      out: FloatArray,
    ]
  >;
  convolve: Operation<
    [
      ...Signals<FloatArray>,
      h: FloatArray,
      reverses: boolean,
      method: number,
      first: number,
      out: FloatArray,
    ]
  >;
  applyFilter: Operation<[...Signals, ...Filter, out: FloatArray]>;
  applyZeroPhase: Operation<[...Signals, ...Filter, padding: number, out: FloatArray]>;
  detrend: Operation<[...Signals<FloatArray>, linear: boolean, out: FloatArray]>;
  resample: Operation<
    [...Signals<FloatArray>, taps: FloatArray, up: number, down: number, out: FloatArray]
  >;
  exponentialMean: Operation<[...Signals, alpha: number, adjust: boolean, out: FloatArray]>;
  rolling: Operation<
    [...Signals, statistic: number, window: number, ddof: number, out: FloatArray]
  >;
  stft: Operation<[...Framing, x: NumberArray, out: FloatArray]>;
  inverseStft: Operation<[...Framing, frames: FloatArray, out: FloatArray]>;
  powerSpectra: Operation<
    [
      ...Signals,
      window: Float64Array,
      step: number,
      length: number,
      detrend: number,
      scale: number,
      averages: boolean,
      out: FloatArray,
    ]
  >;
  findPeaks: Operation<
    [
      x: Float64Array,
      minHeight: number,
      maxHeight: number,
      distance: number,
      minProminence: number,
      maxProminence: number,
    ],
    [indices: Int32Array, heights: Float64Array, prominences: Float64Array]
  >;
  complexMap: Operation<[op: number, out: FloatArray, a: FloatArray, b: FloatArray | undefined]>;
  complexSplit: Operation<
    [z: FloatArray, polar: boolean, first: FloatArray | undefined, second: FloatArray | undefined]
  >;
  complexDot: Operation<[z: FloatArray, w: FloatArray, conjugate: boolean], [number, number]>;
}>();
