import type { FloatArray, NumberArray } from '../runtime/arrays.js';
import { bindings, type Operation } from '../runtime/native.js';

// Each in the order of its native enum.
export const TRANSFORM = { forward: 0, inverse: 1, fromReal: 2, toReal: 3 } as const;
export const METHODS = ['auto', 'direct', 'fft', 'overlap-add'] as const;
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
      x: FloatArray,
      h: FloatArray,
      reverses: boolean,
      method: number,
      first: number,
      out: FloatArray,
    ]
  >;
  filterSections: Operation<
    [
      sections: Float64Array,
      state: Float64Array,
      backwards: boolean,
      x: NumberArray,
      out: FloatArray,
    ]
  >;
  resample: Operation<[x: FloatArray, taps: FloatArray, up: number, down: number, out: FloatArray]>;
  exponentialMean: Operation<[x: NumberArray, alpha: number, adjust: boolean, out: FloatArray]>;
  rolling: Operation<
    [x: NumberArray, statistic: number, window: number, ddof: number, out: FloatArray]
  >;
  powerSpectra: Operation<
    [
      x: NumberArray,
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
