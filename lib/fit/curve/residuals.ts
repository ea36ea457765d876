// Runs a model's residuals and derivatives as fused programs, without storing the Jacobian.
import type { Graph, Listing, Node } from '../../expression/graph.js';
import { parse } from '../../expression/parser.js';
import { uninitialized } from '../../runtime/arrays.js';
import { lend, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import type { Observations } from '../observations.js';
import type { RobustLoss } from './losses.js';

type F64 = Float64Array;

/** The least-squares problem near a point. */
export interface Linearization {
  /** The root of the cost. */
  misfit: number;
  /** The columns of R, where Q·R is the weighted Jacobian with the residuals as its last column. */
  columns: number[][];
}

/** The inputs of a program, in the order in which the graph got them. */
export interface Inputs {
  scalars: number[];
  arrays: F64[];
}

/** Each output of a listing at every row. No user may be able to reach the arrays. */
export function* outputSteps(
  { code, outputs, constants }: Listing,
  { scalars, arrays }: Inputs,
  rows: number,
): Steps<F64[]> {
  const out = uninitialized('float64', rows * outputs.length);
  yield* lend(
    [...arrays, out],
    native.evaluateFormula,
    code,
    outputs,
    Float64Array.from([...scalars, ...constants]),
    rows,
    ...arrays,
    out,
  );
  return Array.from(outputs, (_, k) => out.subarray(k * rows, (k + 1) * rows));
}

/** Extends a model's graph, which must already have all of the model's own inputs. */
export class Residuals {
  /** Of the robust loss. While it is infinite, the loss is least squares. */
  scale = Infinity;
  /** What each row of the Jacobian is to be multiplied by. */
  readonly factor: Node;
  readonly #graph: Graph;
  readonly #arrays: F64[];
  readonly #last: Node[];
  readonly #errors: Node[];

  constructor(
    graph: Graph,
    model: Node,
    { y, weights }: Observations,
    loss: RobustLoss | undefined,
  ) {
    this.#graph = graph;
    this.#arrays = weights ? [y, weights.map(Math.sqrt)] : [y];
    const plain = graph.call('sub', graph.input('array'), model);
    const root = weights ? graph.input('array') : graph.one;
    const weighted = graph.call('mul', root, plain);
    const z = graph.call(
      'pow',
      graph.call('div', weighted, graph.input('scalar')),
      graph.number(2),
    );
    const of = (source: string) => graph.add(parse(source), new Map([['z', z]]));
    const damping = loss ? graph.call('sqrt', of(loss.weight)) : graph.one;
    const damped = graph.call('mul', damping, weighted);
    this.factor = graph.call('mul', root, damping);
    this.#last = [
      damped,
      loss ? graph.call('mul', graph.call('sqrt', of(loss.share)), weighted) : weighted,
    ];
    this.#errors = loss
      ? [plain, weighted, graph.call('mul', damping, damped), of(loss.curvature)]
      : [plain];
  }

  /** For `factorSteps`. With no derivatives it gives only the misfit. */
  listing(derivatives: Node[]): Listing {
    return this.#graph.listing([...derivatives, ...this.#last]);
  }

  *factorSteps({ code, outputs, constants }: Listing, inputs: Inputs): Steps<Linearization> {
    const cols = outputs.length - 1;
    const r = uninitialized('float64', cols * cols);
    const { scalars, arrays } = this.#extended(inputs);
    const misfit = yield* lend(
      arrays,
      native.factorFormula,
      code,
      outputs,
      Float64Array.from([...scalars, ...constants]),
      this.#arrays[0].length,
      ...arrays,
      r,
    );
    const columns: number[][] = [];
    for (let j = 0; j < cols; j++) {
      columns.push([]);
      for (let i = 0; i < cols; i++) columns[j].push(r[i * cols + j]);
    }
    return { misfit, columns };
  }

  /** The residuals. With a robust loss, also the weighted ones, and the loss's slope and curvature. */
  errorSteps(inputs: Inputs): Steps<F64[]> {
    return this.outputSteps(this.#errors, inputs);
  }

  outputSteps(nodes: Node[], inputs: Inputs): Steps<F64[]> {
    return outputSteps(this.#graph.listing(nodes), this.#extended(inputs), this.#arrays[0].length);
  }

  #extended({ scalars, arrays }: Inputs): Inputs {
    return { scalars: [...scalars, this.scale], arrays: [...arrays, ...this.#arrays] };
  }
}

/** A model with its data, as a function of the free parameters. */
export interface Model {
  readonly residuals: Residuals;
  /** Columns of the Jacobian that are closer than this to the span of others count as dependent. */
  readonly resolution: number;
  /** The relative rounding error of its values. */
  readonly precision: number;
  misfit(x: number[]): Steps<number>;
  linearize(x: number[]): Steps<Linearization>;
  /** As `Residuals.errorSteps`. */
  errors(x: number[]): Steps<F64[]>;
  /** The columns of the Jacobian, to find an entry that is not finite. */
  derivatives(x: number[]): Steps<F64[]>;
}

export function isFiniteAt({ misfit, columns }: Linearization): boolean {
  return Number.isFinite(misfit) && columns.every((column) => column.every(Number.isFinite));
}
