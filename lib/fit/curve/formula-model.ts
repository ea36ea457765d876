// A model that is a formula, with exact derivatives.
import { derivatives } from '../../expression/derivative.js';
import { Graph, type Listing, type Node } from '../../expression/graph.js';
import { type Expression, parse } from '../../expression/parser.js';
import { assemble } from '../../expression/program.js';
import { fail } from '../../runtime/errors.js';
import type { Steps } from '../../runtime/steps.js';
import type { Observations } from '../observations.js';
import type { RobustLoss } from './losses.js';
import { type Columns, checkColumns } from './problem.js';
import {
  type Inputs,
  isFiniteAt,
  type Linearization,
  type Model,
  outputSteps,
  Residuals,
} from './residuals.js';

export class Formula {
  /** The names that it needs. */
  readonly variables: string[];
  readonly #tree: Expression;

  constructor(source: string) {
    this.#tree = parse(source);
    const { variables, reduction } = assemble(source, this.#tree);
    if (reduction)
      fail(
        'ERR_EXPRESSION',
        `a model gives a value for each point, so it cannot be a ${reduction}`,
      );
    this.variables = variables;
  }

  /** As a graph, whose inputs are the parameters, in order, and then the data. */
  bind(parameters: string[], { values }: Columns) {
    const graph = new Graph();
    const nodes = new Map(parameters.map((name) => [name, graph.input('scalar')]));
    const arrays: Float64Array[] = [];
    for (const name of this.variables.filter((variable) => !nodes.has(variable))) {
      const value =
        values.get(name) ??
        fail(
          'ERR_INVALID_VALUE',
          `the formula uses '${name}', which is neither in the data nor in start`,
        );
      nodes.set(name, typeof value === 'number' ? graph.number(value) : graph.input('array'));
      if (typeof value !== 'number') arrays.push(value);
    }
    return { graph, nodes, arrays, output: graph.add(this.#tree, nodes) };
  }

  *predictSteps(parameters: Record<string, number>, data: unknown): Steps<Float64Array> {
    const columns = checkColumns(
      data,
      this.variables.filter((name) => !Object.hasOwn(parameters, name)),
    );
    const { graph, arrays, output } = this.bind(Object.keys(parameters), columns);
    const inputs = { scalars: Object.values(parameters), arrays };
    return (yield* outputSteps(
      graph.listing([output]),
      inputs,
      columns.length ?? checkColumns(data).length ?? 1,
    ))[0];
  }
}

export class FormulaModel implements Model {
  readonly residuals: Residuals;
  /** Some thousand roundings. */
  readonly resolution = 1e-12;
  readonly precision = Number.EPSILON;
  readonly #arrays: Float64Array[];
  readonly #jacobian: (isGuarded: boolean) => Node[];
  #listing: Listing;
  #guarded: Listing | undefined;
  #last: { x: number[]; scale: number; found: Linearization } | undefined;

  /** Fixed parameters are among the columns. */
  constructor(
    formula: Formula,
    free: string[],
    columns: Columns,
    observations: Observations,
    loss: RobustLoss | undefined,
  ) {
    const { graph, nodes, arrays, output } = formula.bind(free, columns);
    const inputs = free.map((name) => nodes.get(name) as Node);
    this.residuals = new Residuals(graph, output, observations, loss);
    this.#arrays = arrays;
    this.#jacobian = (isGuarded) =>
      derivatives(graph, output, inputs, this.residuals.factor, isGuarded);
    this.#listing = this.residuals.listing(this.#jacobian(false));
  }

  /** Most trial points are taken, so the derivatives come in the same pass. */
  *misfit(x: number[]): Steps<number> {
    const found = yield* this.residuals.factorSteps(this.#listing, this.#inputs(x));
    this.#last = { x, scale: this.residuals.scale, found };
    return found.misfit;
  }

  *linearize(x: number[]): Steps<Linearization> {
    if (this.#last?.x !== x || this.#last.scale !== this.residuals.scale) yield* this.misfit(x);
    const { found } = this.#last as { found: Linearization };
    if (isFiniteAt(found) || !Number.isFinite(found.misfit) || this.#guarded) return found;
    this.#listing = this.#guarded = this.residuals.listing(this.#jacobian(true));
    this.#last = undefined;
    return yield* this.linearize(x);
  }

  errors(x: number[]): Steps<Float64Array[]> {
    return this.residuals.errorSteps(this.#inputs(x));
  }

  derivatives(x: number[]): Steps<Float64Array[]> {
    return this.residuals.outputSteps(this.#jacobian(true), this.#inputs(x));
  }

  #inputs(scalars: number[]): Inputs {
    return { scalars, arrays: this.#arrays };
  }
}
