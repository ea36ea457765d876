// The bindings of native/napi/qp.cpp.
import { bindings, type NativeObject, type Operation } from '../../runtime/native.js';
import type { View } from '../../sparse/native.js';

type F64 = Float64Array;

export type Engine = NativeObject<'QP'>;

/** c, the offset, Q, A, the limits on (x, A·x), and a kind, a start and a size for each cone. */
export type Operands = [
  c: F64,
  offset: number,
  ...View,
  ...View,
  lower: F64,
  upper: F64,
  cones: Int32Array,
];

/** x, the multipliers of the lower and upper limits on (x, A·x), and those of the cones. */
export type Point = [x: F64, lower: F64, upper: F64, cones: F64];

export type Settings = [
  tolerance: number,
  maxIterations: number,
  timeLimit: number,
  lowerBound: number,
  upperBound: number,
  storage: number,
];

type Residuals = [
  objective: number,
  dualObjective: number,
  primalResidual: number,
  dualResidual: number,
  gap: number,
];

export const native = bindings<{
  qpCreate: Operation<
    [
      ...Operands,
      checksConvexity: boolean,
      ...Settings,
      earlier: Engine | undefined,
      ...(Point | []),
    ],
    Engine
  >;
  qpRun: Operation<
    [Engine, steps: number],
    [status: number, iterations: number, ...Residuals, factorizations: number, isDense: boolean]
  >;
  qpSolution(engine: Engine): Point;
  /** Frees an object that no user can reach, without waiting for the garbage collector. */
  release(object: Engine | View[0]): void;
  /** The termination check alone, for a candidate that any method has found. */
  qpCheck: Operation<
    [...Operands, ...Point],
    [...Residuals, provesInfeasible: boolean, isRay: boolean]
  >;
}>();
