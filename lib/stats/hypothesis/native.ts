import { bindings, type Operation } from '../../runtime/native.js';

type F64 = Float64Array;

/** The headers in native/stats/hypothesis/ describe these. */
export const native = bindings<{
  compareSamples: Operation<
    [x: F64, y: F64],
    [wins: number, ties: number, lead: number, lag: number]
  >;
  signedRanks: Operation<[differences: F64], [positiveSum: number, ties: number, count: number]>;
  mannWhitneyCdf: Operation<[m: number, n: number, u: number], number>;
  fisherTails: Operation<
    [a: number, b: number, c: number, d: number],
    [less: number, greater: number, twoSided: number]
  >;
  twoSampleSurvival: Operation<[m: number, n: number, gap: number, isTwoSided: boolean], number>;
  kolmogorovDistances: Operation<[cdf: F64], [above: number, below: number]>;
  kolmogorovSurvival: Operation<[n: number, d: number, isTwoSided: boolean], number>;
}>();
