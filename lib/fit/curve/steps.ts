// The steps of a curve fit: checks, the search, and the standard errors.

import { emptyDense } from '../../matrix/operands.js';
import {
  CONTROL_KEYS,
  Control,
  type Effort,
  type IterationStatus,
} from '../../optimize/control.js';
import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkOptions,
  checkSize,
} from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, callback, type Steps } from '../../runtime/steps.js';
import { isRecord } from '../../runtime/vectors.js';
import { listed } from '../../stats/report.js';
import { checkAllFinite } from '../../vector/finite.js';
import * as vec from '../../vector/functions.js';
import { noiseOf, type Uncertainty, uncertaintySteps } from '../inference.js';
import { checkObservations, type Observations, WEIGHT_KEYS } from '../observations.js';
import { type Candidate, wholeFactor } from './check.js';
import { type Factor, zeros } from './factor.js';
import { FormulaModel, formulaOf } from './formula-model.js';
import { checkValues, FunctionModel, type UserFunction, withData } from './function-model.js';
import { candidateSteps, type Task } from './levenberg-marquardt.js';
import { LOSSES, type RobustLoss } from './losses.js';
import { checkColumns, Parameters } from './problem.js';
import type { Model } from './residuals.js';
import { type Outcome, searchSteps } from './search.js';
import type { CurveOptions, CurveProgress } from './types.js';

type F64 = Float64Array;
export type Predictor = (parameters: Record<string, number>, data: unknown) => Steps<F64>;

/** The uncertainty is of all the parameters, the fixed ones too. */
export interface Curve {
  uncertainty: Uncertainty;
  effort: Effort;
  status: IterationStatus;
  message: string | undefined;
  parameters: Record<string, number>;
  fixed: string[];
  atBounds: string[];
  undetermined: string[];
  residuals: F64;
  /** The weighted norm of the residuals, and that of y about its mean. */
  residualNorm: number;
  totalNorm: number;
  freedom: number;
  cost: number;
  lossScale: number | undefined;
  predictor: Predictor;
  /** What a snapshot keeps of the model: its formula, or how its function takes the data. */
  source: { formula?: string; hasNamedData: boolean };
}

type Fit = Task & { parameters: Parameters };

/** The work on each step grows with the cube of this. */
const MAX_PARAMETERS = 500;
/** The median size of a standard normal number. */
const NORMAL_MEDIAN = 0.6744897501960817;
/** The scale of a robust loss is estimated again until it changes by less than this fraction. */
const SCALE_TOLERANCE = 1e-3;
const MAX_SCALE_ROUNDS = 30;

function checkLoss({ loss = 'linear', lossScale }: Partial<CurveOptions>): RobustLoss | undefined {
  checkChoice(loss, 'loss', ['linear', ...Object.keys(LOSSES)]);
  if (lossScale !== undefined && !(checkFinite(lossScale, 'lossScale') > 0))
    fail('ERR_INVALID_VALUE', `lossScale must be above 0, but is ${lossScale}`);
  if (loss !== 'linear') return LOSSES[loss];
  return lossScale === undefined
    ? lossScale
    : fail('ERR_INVALID_VALUE', 'lossScale needs a robust loss');
}

function checkData(
  data: unknown,
  wanted: string[] | undefined,
  { names }: Parameters,
  rows: number,
) {
  const columns = checkColumns(data, wanted, rows);
  for (const [name, value] of columns.values) {
    if (names.includes(name))
      fail('ERR_DUPLICATE', `'${name}' is both in the data and a parameter`);
    if (typeof value === 'number') checkFinite(value, name);
    else checkAllFinite(value, name);
  }
  return columns;
}

function modelOf(
  source: unknown,
  data: unknown,
  jacobian: unknown,
  { parameters, control }: { parameters: Parameters; control: Task['control'] },
  observations: Observations,
  loss: RobustLoss | undefined,
): [Model, Predictor] {
  const rows = observations.y.length;
  if (typeof source === 'string') {
    if (jacobian !== undefined)
      fail('ERR_INVALID_VALUE', 'a formula is differentiated exactly, and takes no jacobian');
    const formula = formulaOf(source);
    const unused = parameters.free.find((name) => !formula.variables.includes(name));
    if (unused !== undefined)
      fail('ERR_INVALID_VALUE', `start has '${unused}', which the formula does not use`);
    const columns = checkData(data, formula.variables, parameters, rows);
    for (const entry of Object.entries(parameters.named(parameters.start)))
      columns.values.set(...entry);
    return [
      new FormulaModel(formula, parameters.free, columns, control, observations, loss),
      formula.predictSteps.bind(formula),
    ];
  }
  if (typeof source !== 'function') failType('model', 'a formula or a function', source);
  const [columns, isNamed] = [checkData(data, undefined, parameters, rows), isRecord(data)];
  const functions = {
    values: withData(source as UserFunction, columns, isNamed),
    jacobian:
      jacobian === undefined
        ? jacobian
        : withData(checkFunction(jacobian as UserFunction, 'jacobian'), columns, isNamed),
  };
  return [
    new FunctionModel(functions, parameters, control, observations, loss),
    functionPredictor(source as UserFunction, isNamed),
  ];
}

export function functionPredictor(source: UserFunction, isNamed: boolean): Predictor {
  return function* (parameters, data) {
    const columns = checkColumns(data);
    return checkValues(
      yield* callback(() => withData(source, columns, isNamed)(parameters), 'the model'),
      columns.length,
    );
  };
}

/** Refuses a point at which the model or a derivative is not finite, and says where. */
function* checkedCandidate(task: Fit, x: number[]): Steps<Candidate> {
  const { model, parameters } = task;
  const candidate = yield* candidateSteps(task, x);
  if (candidate) return candidate;
  const at = Object.entries(parameters.named(x)).map(([name, value]) => `${name} = ${value}`);
  const refuse = (what: string, values: F64, sign: number) => {
    const row = values.findIndex((value) => !Number.isFinite(value));
    if (row >= 0)
      fail(
        'ERR_NOT_FINITE',
        `${what} is ${sign * values[row]} in row ${row} at the start, ${at.join(', ')}`,
      );
  };
  refuse('the model', (yield* model.residualVectors(x))[0], -1);
  for (const [j, column] of (yield* model.derivatives(x)).entries())
    refuse(`the model's derivative by '${parameters.free[j]}'`, column, 1);
  fail('ERR_OVERFLOW', `the residuals overflow at the start, ${at.join(', ')}`);
}

/** The entries of the points that have weight. */
const counted = (values: F64, { weights }: Observations) =>
  weights ? vec.take(values, vec.nonzero(weights)) : values;

/** Fits with the scale that the median residual suggests, until the two agree. */
function* rescaledSearchSteps(
  task: Fit,
  start: Candidate,
  loss: RobustLoss,
  observations: Observations,
): Steps<Outcome> {
  const { residuals } = task.model;
  let outcome: Outcome | undefined;
  for (let round = 0; round < MAX_SCALE_ROUNDS; round++) {
    const { x, rounding, residualNorm } = outcome?.candidate ?? start;
    const sizes = vec.abs(counted((yield* task.model.residualVectors(x))[1], observations));
    // As many residuals as there are parameters can be made zero, and say nothing of the noise.
    const median = vec.quantile(sizes, Math.min(1, 0.5 + (x.length - 1) / (2 * sizes.length)));
    const scale =
      Math.max((loss.tuning * median) / NORMAL_MEDIAN, rounding, 1e-12 * residualNorm) || 1;
    if (outcome && Math.abs(scale / residuals.lossScale - 1) < SCALE_TOLERANCE) break;
    residuals.lossScale = scale;
    outcome = yield* searchSteps(task, yield* checkedCandidate(task, x));
    if (outcome.status !== 'optimal' && outcome.status !== 'numerical-trouble') break;
  }
  return outcome as Outcome;
}

/** With a row for every parameter: zero if it is fixed. */
function rootOf(factor: Factor, { names, free }: Parameters) {
  const root = emptyDense(names.length, free.length);
  root.data.fill(0);
  const rows = free.map((name) => names.indexOf(name));
  for (let k = 0; k < factor.rank; k++) {
    const unit = zeros(factor.rank);
    unit[k] = 1;
    const column = factor.solve(unit);
    for (let j = 0; j < rows.length; j++) root.data[rows[j] * root.cols + k] = column[j];
  }
  return root;
}

function messageOf({ status, isPlateau }: Outcome, undetermined: string[]): string | undefined {
  const unknown = `the data do not determine ${listed(undetermined)}`;
  if (isPlateau) return `the fit ended where ${unknown}; try another start, or fewer parameters`;
  if (status === 'numerical-trouble')
    return 'no step lowers the cost, though the derivatives promise that; the minimum may lie at infinity, or the model may not be smooth';
  return undetermined.length > 0 ? unknown : undefined;
}

function* summarySteps(task: Fit, outcome: Outcome, observations: Observations, isRobust: boolean) {
  const { model, parameters } = task;
  const { x } = outcome.candidate;
  const [residuals, weighted, scores, curvatures] = yield* model.residualVectors(x);
  const lossScale = isRobust ? model.residuals.lossScale : undefined;
  model.residuals.lossScale = Infinity;
  const plain = isRobust ? yield* checkedCandidate(task, x) : outcome.candidate;
  const factor = wholeFactor(plain);
  const freedom = observations.count - factor.rank;
  // The asymptotic variance of an M-estimator: Huber, "Robust statistics" (1981).
  const robustNorm = () =>
    vec.norm(scores) / Math.max(0, vec.mean(counted(curvatures, observations)));
  const noise = noiseOf(
    weighted ? robustNorm() : plain.residualNorm,
    freedom,
    observations.isAbsolute,
  );
  const uncertainty = yield* uncertaintySteps(rootOf(factor, parameters), noise);
  const undetermined = factor.collinear().map((j) => parameters.free[j]);
  return {
    uncertainty,
    status: outcome.status,
    message: messageOf(outcome, undetermined),
    parameters: parameters.named(x),
    fixed: parameters.names.filter((name) => !parameters.free.includes(name)),
    atBounds: parameters.free.filter(
      (_, j) => x[j] === parameters.lower[j] || x[j] === parameters.upper[j],
    ),
    undetermined,
    residuals: isRobust ? residuals.slice() : residuals,
    residualNorm: plain.residualNorm,
    freedom,
    cost: outcome.candidate.residualNorm ** 2,
    lossScale,
  };
}

export function* curveSteps(
  source: unknown,
  data: unknown,
  values: unknown,
  options: CurveOptions & AsyncOptions,
): Steps<Curve> {
  const given = {
    ...checkOptions(options, [
      'start',
      'lower',
      'upper',
      'fixed',
      'loss',
      'lossScale',
      'jacobian',
      ...WEIGHT_KEYS,
      ...CONTROL_KEYS,
    ]),
  };
  const control = new Control<Pick<CurveProgress, 'parameters' | 'cost'>>(given, {
    tolerance: 1e-9,
    maxIterations: 3000,
  });
  const [parameters, loss] = [new Parameters(given), checkLoss(given)];
  const unknowns = checkSize(parameters.free.length, 'the number of parameters', 1, MAX_PARAMETERS);
  const observations = checkObservations(values, given, unknowns);
  const [model, predictor] = modelOf(
    source,
    data,
    given.jacobian,
    { parameters, control },
    observations,
    loss,
  );
  const { y, weights, count } = observations;
  const total = weights ? vec.sum(weights) : count;
  const totalNorm = vec.std(y, { weights, ddof: 0 }) * Math.sqrt(total);
  const dataNorm = Math.hypot(totalNorm, vec.mean(y, { weights }) * Math.sqrt(total));
  const task = {
    model,
    parameters,
    control,
    lower: parameters.lower,
    upper: parameters.upper,
    dataNorm,
    tolerance: control.tolerance,
    count,
    named: (x: readonly number[]) => parameters.named(x),
  };

  model.residuals.lossScale = given.lossScale ?? Infinity;
  const start = yield* checkedCandidate(task, parameters.start);
  const outcome = yield* loss && !given.lossScale
    ? rescaledSearchSteps(task, start, loss, observations)
    : searchSteps(task, start);
  const summary = yield* summarySteps(task, outcome, observations, loss !== undefined);
  const formula = typeof source === 'string' ? source : undefined;
  return Object.assign(summary, {
    effort: control.effort(),
    totalNorm,
    predictor,
    source: { formula, hasNamedData: isRecord(data) },
  });
}
