// The solves that HiGHS does: integer programs, and vertices of linear ones. The checks of their
// answers are in native/optimize/highs.
import { MAX_LENGTH, zeros } from '../../runtime/arrays.js';
import { fail } from '../../runtime/errors.js';
import { bindings, type NativeObject, type Operation } from '../../runtime/native.js';
import { call, type Steps } from '../../runtime/steps.js';
import type { Control } from '../control.js';
import type { Operands, Point } from './native.js';
import { nativeForm } from './native-form.js';
import type { Checked } from './problem.js';
import { type QPProgress, type QPRanges, type QPResult, STATUSES, solutionOf } from './result.js';

type F64 = Float64Array;

type Request = [
  ...Operands,
  isInteger: Int32Array | undefined,
  gap: number,
  tolerance: number,
  maxIterations: number,
  timeLimit: number,
  lowerBound: number,
  upperBound: number,
];

/** The arrays are empty if there is no point, or no range. */
type Report = [
  hasEnded: boolean,
  status: number,
  progress: [
    iterations: number,
    nodes: number,
    objective: number,
    dualObjective: number,
    primalResidual: number,
    dualResidual: number,
    gap: number,
  ],
  point: Point,
  ranges: [exist: boolean, costLower: F64, costUpper: F64, limitLower: F64, limitUpper: F64],
];

type Paused = NativeObject<'HiGHS'>;

const native = bindings<{
  highsSolve: Operation<Request, Report>;
  highsStart(...request: Request): Paused;
  highsResume: Operation<[Paused, stops: boolean], Report>;
  highsAbandon(solve: Paused): void;
}>();

/** The checked options. The two bounds are those of the minimum that the engine finds. */
export interface HighsSettings {
  control: Control<unknown, QPProgress>;
  lowerBound: number;
  upperBound: number;
  gap: number;
  vertex: boolean;
}

function checkSupported({ Q, cones, integer }: Checked, vertex: boolean): void {
  const what = integer ? 'integer variables are' : 'vertex: true is';
  if (Q.nonzeros > 0)
    fail('ERR_UNSUPPORTED', `${what} not supported with Q; the cost must be linear`);
  if (cones.length > 0)
    fail('ERR_UNSUPPORTED', `${what} not supported with cones; the constraints must be linear`);
  if (integer && vertex)
    fail(
      'ERR_UNSUPPORTED',
      'vertex: true is not supported with integer variables, which have no ranges; fix them with lower and upper, and solve again without integer',
    );
}

function flagsOf({ c, integer }: Checked): Int32Array | undefined {
  if (!integer) return undefined;
  const flags = zeros('int32', c.length);
  for (const j of integer) flags[j] = 1;
  return flags;
}

function progressOf(problem: Checked, report: Report, tolerance: number): QPProgress {
  const [iterations, nodes, objective, dualObjective, primalResidual, dualResidual, gap] =
    report[2];
  const signed = (value: number) => (problem.maximize ? 0 - value : value);
  return {
    iterations,
    objective: signed(objective),
    dualObjective: signed(dualObjective),
    primalResidual,
    dualResidual,
    gap,
    bound: signed(problem.integer || dualResidual <= tolerance ? dualObjective : -Infinity),
    nodes,
  };
}

function rangesOf({ maximize }: Checked, [, low, high, lower, upper]: Report[4]): QPRanges {
  const negated = (values: F64) => values.map((value) => 0 - value);
  return {
    cost: maximize ? { lower: negated(high), upper: negated(low) } : { lower: low, upper: high },
    rowLimit: { lower, upper },
  };
}

/** Pauses the solve for each call of `onStep`. */
function* reportingSteps(
  request: Request,
  goesOn: (report: Report) => Steps<boolean>,
): Steps<Report> {
  const paused = native.highsStart(...request);
  try {
    for (let stops = false; ; ) {
      const report: Report = yield* call(native.highsResume, paused, stops);
      stops ||= !(yield* goesOn(report));
      if (report[0]) return report;
    }
  } finally {
    native.highsAbandon(paused);
  }
}

export function* highsSteps(problem: Checked, settings: HighsSettings): Steps<QPResult> {
  const { control, lowerBound, upperBound, gap, vertex } = settings;
  checkSupported(problem, vertex);
  const { tolerance } = control;
  const { maxIterations, timeLimit } = control.remaining();
  const request: Request = [
    ...nativeForm(problem),
    flagsOf(problem),
    gap,
    tolerance,
    Math.min(maxIterations, MAX_LENGTH),
    timeLimit,
    lowerBound,
    upperBound,
  ];
  const report = control.hasCallback
    ? yield* reportingSteps(request, (latest) =>
        control.report(() => progressOf(problem, latest, tolerance)),
      )
    : yield* call(native.highsSolve, ...request);

  const [, code, , found, ranges] = report;
  const status = STATUSES[code];
  const [n, limits] = [problem.c.length, problem.c.length + problem.A.rows];
  const unknown = (length: number) => zeros('float64', length).fill(NaN);
  const hasPoint = found[1].length === limits;
  const point: Point = hasPoint
    ? found
    : [unknown(n), unknown(limits), unknown(limits), zeros('float64', n)];
  const result: QPResult = {
    status,
    ...progressOf(problem, report, tolerance),
    ...solutionOf(problem, status, point),
    ...(problem.integer && { rowDuals: unknown(problem.A.rows), boundDuals: unknown(n) }),
    ...(ranges[0] && status === 'optimal' && { ranges: rangesOf(problem, ranges) }),
    factorizations: 0,
    storage: 'sparse',
    seconds: control.seconds,
  };
  if (!hasPoint) delete result.certificate;
  return result;
}
