import { asSpreadable, layoutOf } from '../matrix/broadcast.js';
import type { Shape } from '../matrix/kinds.js';
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { isMatrixLike, type MatrixOperand, outputDense } from '../matrix/operands.js';
import {
  checkAllocation,
  type FloatArray,
  type FloatResult,
  isFloat32,
  isFloat64,
  uninitialized,
} from '../runtime/arrays.js';
import { fail, failType } from '../runtime/errors.js';
import { markAsMask } from '../runtime/indices.js';
import { call, type OutAndOptions, run, runAsyncWithOut, type Steps } from '../runtime/steps.js';
import { output } from '../runtime/vectors.js';
import { fits } from '../vector/families.js';
import { native } from '../vector/native.js';
import { checkOperands, type Operand, type Operands } from '../vector/operands.js';
import type { IsReduction } from './is-reduction.js';
import { parse } from './parser.js';
import { assemble, type Program, REDUCTIONS } from './program.js';

type Values = Readonly<Record<string, Operand | MatrixOperand>>;
type Out = FloatArray | Matrix<FloatArray>;
type DataOf<Value> = Value extends Matrix<infer Data> ? Data : Value;

/** A Matrix if any value is a matrix, and a vector if none is. */
type Shaped<Value> = [Exclude<Value, Operand>] extends [never]
  ? FloatResult<Value>
  : Matrix<FloatResult<DataOf<Value>>>;

type Evaluated<Source extends string, V extends Values> = string extends Source
  ? Shaped<V[keyof V]> | number
  : Source extends unknown
    ? IsReduction<Source> extends true
      ? number
      : Shaped<V[keyof V]>
    : never;

/** What `vec.compile` returns. It gives a number if the expression is a reduction. */
export interface CompiledExpression<Source extends string = string> {
  <V extends Values>(values: V, out?: Out): Evaluated<Source, V>;
  /** The same call, off the event loop. */
  evaluateAsync<V extends Values>(
    values: V,
    ...rest: OutAndOptions<Out>
  ): Promise<Evaluated<Source, V>>;
  /** The names that the expression needs, in order of appearance. */
  readonly variables: readonly string[];
}

interface Bound extends Operands {
  /** Only with a matrix among the values. */
  shape?: Shape;
  layout?: Int32Array;
}

function bindMatrices(given: unknown[], names: string[]): Bound {
  const operands = given.map((value, k) => asSpreadable(value, names[k]));
  const extent = (side: keyof Shape) =>
    operands.find((operand) => (operand[side] ?? 1) !== 1)?.[side] ?? 1;
  const shape = { rows: extent('rows'), cols: extent('cols') };
  const inputs = operands.map(({ data }) => data);
  checkAllocation(shape.rows * shape.cols, 0, 'the result');
  const isSingle = inputs.every((input) => typeof input === 'number' || isFloat32(input));
  return {
    inputs,
    length: shape.rows * shape.cols,
    type: isSingle ? 'float32' : 'float64',
    shape,
    layout: layoutOf(operands, names, shape),
  };
}

function bind({ variables, constants }: Program, values: Values, out: unknown): Bound {
  if (typeof values !== 'object' || values === null) failType('values', 'an object', values);
  const given = variables.map((name) => values[name]);
  const bound = given.some(isMatrixLike)
    ? bindMatrices(given, variables)
    : checkOperands(given, variables, out);
  for (const constant of constants) bound.inputs.push(constant);
  return bound;
}

function* evaluateSteps(program: Program, values: Values, out: unknown): Steps<Out | number> {
  const { code, reduction } = program;
  if (reduction && out !== undefined)
    failType('out', `left out, since ${reduction} gives a number`, out);
  const { inputs, length, type, shape, layout } = bind(program, values, out);
  if (!reduction) {
    const matrix = shape && outputDense(out, type, shape.rows, shape.cols);
    const data = matrix?.data ?? output(out, type, length);
    yield* call(native.evaluate, code, layout, data, ...inputs);
    if (program.isMask) markAsMask(data);
    return matrix ? toMatrix(matrix) : data;
  }
  if (length === 0 && (reduction === 'min' || reduction === 'max')) {
    fail('ERR_EMPTY', `${reduction} needs vectors that are not empty`);
  }
  const kind = REDUCTIONS.indexOf(reduction);
  return yield* call(
    native.evaluateAndReduce,
    code,
    layout,
    kind,
    type === 'float32',
    length,
    ...inputs,
  );
}

/**
 * The commonest calls, on numbers and Float64Arrays of one length, skip the general checks, which
 * cost more than a short vector does. Any other call gives undefined.
 */
function evaluatePlainly(program: Program, values: Values, out: unknown): Float64Array | undefined {
  const { code, variables, constants, reduction, isMask } = program;
  if (reduction || isMask || typeof values !== 'object' || values === null) return undefined;
  const inputs = new Array<Float64Array | number>(variables.length + constants.length);
  let length = 0;
  for (let k = 0; k < variables.length; k++) {
    const value = values[variables[k]];
    if (typeof value !== 'number') {
      if (!isFloat64(value)) return undefined;
      length ||= value.length;
      if (length === 0 || value.length !== length) return undefined;
    }
    inputs[k] = value;
  }
  if (length === 0 || !(out === undefined || fits(out, length))) return undefined;
  for (let k = 0; k < constants.length; k++) inputs[variables.length + k] = constants[k];
  const result = out ?? uninitialized('float64', length);
  native.evaluateFloat64(code, result, ...inputs);
  return result;
}

/**
 * Compiles arithmetic over named vectors, matrices and scalars to run in one pass, with no
 * full-size temporaries. Beside a matrix, a vector goes to every row, and an n×1 Matrix to every
 * column. It may be enclosed in `sum`, `mean`, `min`, `max` or `norm`. The text is parsed by
 * corvec and never evaluated as JavaScript.
 *
 * @example
 * const f = vec.compile('a * x + exp(-y)');
 * f({ a: 2, x: [1, 2], y: [0, 0] }); // Float64Array [3, 5]
 * f({ a: 2, x: Float64Array.of(1, 2), y: 0 }, new Float64Array(2)); // Float64Array [3, 5]
 * vec.compile('sum(x > 0 ? x : 0)')({ x: [-1, 2, 3] }); // 5
 * vec.compile('x - m')({ x: [[1, 2], [3, 4]], m: [2, 3] }).toArray(); // [[-1, -1], [1, 1]]
 */
export function compile<Source extends string>(source: Source): CompiledExpression<Source> {
  if (typeof source !== 'string') failType('source', 'a string', source);
  const program = assemble(source, parse(source));
  const evaluate = (values: Values, out?: Out) =>
    evaluatePlainly(program, values, out) ?? run(evaluateSteps(program, values, out));
  const evaluateAsync = (values: Values, ...rest: OutAndOptions<Out>) =>
    runAsyncWithOut(rest, (out) => evaluateSteps(program, values, out));
  const variables = Object.freeze([...program.variables]);
  return Object.assign(evaluate, {
    evaluateAsync,
    variables,
  }) as unknown as CompiledExpression<Source>;
}
