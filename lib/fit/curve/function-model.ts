// A model that is a function, with derivatives that are given or taken by differences.
import { Graph, type Listing } from '../../expression/graph.js';
import type { Control } from '../../optimize/control.js';
import {
  parabolaSteps,
  STEP_RATIO,
  searchSteps,
  usualStep,
  VECTORS,
} from '../../optimize/differences.js';
import { isFloat32, uninitialized } from '../../runtime/arrays.js';
import { failType } from '../../runtime/errors.js';
import type { Steps } from '../../runtime/steps.js';
import { copyOf, isRecord } from '../../runtime/vectors.js';
import * as vec from '../../vector/functions.js';
import type { Observations } from '../observations.js';
import type { RobustLoss } from './losses.js';
import type { Columns, Parameters } from './problem.js';
import {
  EXACT_RANK_TOLERANCE,
  type Inputs,
  type Linearization,
  type Model,
  ResidualGraph,
  Residuals,
} from './residuals.js';

type F64 = Float64Array;
export type UserFunction = (data: unknown, parameters?: Record<string, number>) => unknown;

/** The user's function with the data, as a function of the parameters. */
export function withData(model: UserFunction, { values }: Columns, isNamed: boolean) {
  const data = Object.fromEntries(values);
  // The second argument of a compiled expression is its output.
  const isCompiled = 'evaluateAsync' in model;
  return (parameters: Record<string, number>) =>
    isCompiled
      ? model({ ...data, ...parameters })
      : model(isNamed ? { ...data, ...parameters } : data.x, parameters);
}

export function checkValues(result: unknown, rows: number | undefined): F64 {
  if (typeof result === 'number')
    failType("the model's result", 'a vector with a value for each point', result);
  return copyOf(result, "the model's result", rows);
}

export interface Functions {
  values: ReturnType<typeof withData>;
  jacobian: ReturnType<typeof withData> | undefined;
}

/** A column whose estimated relative error is larger has its step searched for. */
const GOOD_ENOUGH = 1e-8;
/** The discrepancy at which that search ends, which leaves the derivative about that error. */
const DISCREPANCY = 1e-6;
/** A step that gave a larger error than this is not used again. */
const WORTH_KEEPING = 1e-2;
/** For a model that returns a Float32Array. */
const SINGLE = { precision: 2 ** -23, rankTolerance: 1e-4 };

interface Column {
  values: F64;
  error: number;
}

export class FunctionModel implements Model {
  readonly residuals: Residuals;
  isExploring = false;
  #accuracy: { precision: number; rankTolerance: number };
  readonly #rows: number;
  readonly #graph: ResidualGraph;
  readonly #plain: Listing;
  readonly #full: Listing;
  /** The step that last served each parameter, if the usual one did not. */
  readonly #steps: (number | undefined)[] = [];
  #last: { x: number[]; values: F64 } | undefined;

  constructor(
    private readonly functions: Functions,
    private readonly parameters: Parameters,
    private readonly control: Pick<Control<unknown>, 'evaluate'>,
    observations: Observations,
    loss: RobustLoss | undefined,
  ) {
    const graph = new Graph();
    const [output, ...columns] = [0, ...parameters.free].map(() => graph.input('array'));
    this.#graph = new ResidualGraph(graph, output, observations.weights !== undefined, loss);
    this.residuals = new Residuals(observations);
    const rankTolerance = functions.jacobian ? EXACT_RANK_TOLERANCE : 10 * GOOD_ENOUGH;
    this.#accuracy = { precision: Number.EPSILON, rankTolerance };
    this.#rows = observations.y.length;
    this.#plain = this.#graph.listing([]);
    this.#full = this.#graph.listing(
      columns.map((column) => graph.call('mul', this.#graph.rowFactor, column)),
    );
  }

  *residualNorm(x: number[]): Steps<number> {
    return (yield* this.residuals.triangleSteps(this.#plain, yield* this.#inputs(x))).residualNorm;
  }

  *linearize(x: number[], wanted?: number[]): Steps<Linearization> {
    const jacobian = yield* this.#jacobian(x, wanted);
    const inputs = yield* this.#inputs(
      x,
      jacobian.map(({ values }) => values),
    );
    const { residualNorm, columns } = yield* this.residuals.triangleSteps(this.#full, inputs);
    const { precision, rankTolerance } = this.#accuracy;
    const jacobianError = Math.max(...jacobian.map(({ error }) => error));
    return { residualNorm, columns, precision, jacobianError, rankTolerance };
  }

  *residualVectors(x: number[]): Steps<F64[]> {
    return yield* this.residuals.outputSteps(this.#graph.residuals, yield* this.#inputs(x));
  }

  *derivatives(x: number[], wanted?: number[]): Steps<F64[]> {
    return (yield* this.#jacobian(x, wanted)).map(({ values }) => values);
  }

  #constant(value: number): Column {
    return { values: uninitialized('float64', this.#rows).fill(value), error: 0 };
  }

  *#jacobian(x: number[], wanted?: number[]): Steps<Column[]> {
    const { jacobian } = this.functions;
    if (!jacobian) {
      const [center, columns]: [F64, Column[]] = [yield* this.#remembered(x), []];
      for (let j = 0; j < x.length; j++)
        columns.push(
          wanted?.includes(j) === false ? this.#constant(0) : yield* this.#difference(x, j, center),
        );
      return columns;
    }
    try {
      return yield* this.#givenJacobian(jacobian, x);
    } catch (error) {
      if (!this.isExploring) throw error;
      return x.map(() => this.#constant(NaN));
    }
  }

  *#givenJacobian(jacobian: Functions['values'], x: number[]): Steps<Column[]> {
    const given = yield* this.control.evaluate(
      () => jacobian(this.parameters.named(x)),
      'jacobian',
    );
    if (!isRecord(given))
      failType("jacobian's result", 'an object with a vector for each parameter', given);
    return this.parameters.free.map((name) => {
      const column = given[name];
      return typeof column === 'number'
        ? this.#constant(column)
        : { values: copyOf(column, `jacobian's ${name}`, this.#rows), error: 0 };
    });
  }

  /** Programs that need no derivatives get the values in their place. */
  *#inputs(x: number[], columns?: F64[]): Steps<Inputs> {
    const values = yield* this.#remembered(x);
    return { scalars: [], arrays: [values, ...(columns ?? x.map(() => values))] };
  }

  *#remembered(x: number[]): Steps<F64> {
    if (this.#last?.x !== x) this.#last = { x, values: yield* this.#values(x) };
    return this.#last.values;
  }

  *#values(x: number[], isExploring = this.isExploring): Steps<F64> {
    try {
      const result = yield* this.control.evaluate(
        () => this.functions.values(this.parameters.named(x)),
        'the model',
      );
      if (isFloat32(result)) this.#accuracy = SINGLE;
      return checkValues(result, this.#rows);
    } catch (error) {
      if (!isExploring) throw error;
      return this.#constant(NaN).values;
    }
  }

  /** Two calls if the last step still serves, and else a search for a better one. */
  *#difference(x: number[], j: number, value: F64): Steps<Column> {
    const [lower, upper] = [this.parameters.lower[j], this.parameters.upper[j]];
    const at = (moved: number) => this.#values(x.with(j, moved));
    const section = { space: VECTORS, at, x: x[j], value, lower, upper };
    const { precision } = this.#accuracy;
    const rounding = precision * vec.norm(value);
    const step = this.#steps[j] ?? usualStep(x[j], precision);
    const quick = yield* parabolaSteps(section, step);
    const change = vec.norm(quick.derivative) * quick.step;
    // The third difference, which is the truncation error, is taken to fall off as the second did.
    const estimate = rounding / change + (vec.norm(quick.secondDifference) / change) ** 2;
    if (estimate <= GOOD_ENOUGH) return { values: quick.derivative, error: estimate };

    // The search goes far for a parameter that has no effect.
    const wide = { ...section, at: (moved: number) => this.#values(x.with(j, moved), true) };
    const { fine, coarse } = yield* searchSteps(wide, STEP_RATIO * step, rounding, DISCREPANCY);
    const gap = vec.norm(vec.sub(fine.derivative, coarse.derivative));
    const error = (gap + rounding / fine.step) / vec.norm(fine.derivative);
    this.#steps[j] = error < WORTH_KEEPING ? fine.step : undefined;
    // A column of zeros is exact for a parameter that has no effect.
    return { values: fine.derivative, error: error < Infinity ? error : 0 };
  }
}
