import type { FloatArray, FloatResult } from '../runtime/arrays.js';
import { fail, failType } from '../runtime/errors.js';
import { call, type OutAndOptions, run, runAsyncWithOut, type Steps } from '../runtime/steps.js';
import { output } from '../runtime/vectors.js';
import { parse } from './expression.js';
import { native } from './native.js';
import { checkOperands, type Operand, type Operands } from './operands.js';
import { assemble, type Program, REDUCTIONS, type Reduction } from './program.js';

type Values = Readonly<Record<string, Operand>>;

type Evaluated<Source extends string, V extends Values> = string extends Source
  ? FloatResult<V[keyof V]> | number
  : Source extends `${'min' | 'max'}(${string},${string}`
    ? FloatResult<V[keyof V]> | number
    : Source extends `${Reduction}(${string}`
      ? number
      : FloatResult<V[keyof V]>;

/** What `vec.compile` returns. It gives a number if the expression is a reduction. */
export interface CompiledExpression<Source extends string = string> {
  <V extends Values>(values: V, out?: FloatArray): Evaluated<Source, V>;
  /** The same call, off the event loop. */
  evaluateAsync<V extends Values>(
    values: V,
    ...rest: OutAndOptions<FloatArray>
  ): Promise<Evaluated<Source, V>>;
  /** The names that the expression needs, in order of appearance. */
  readonly variables: readonly string[];
}

const MAX_SOURCE_LENGTH = 100_000;

function bind(program: Program, values: Values, out: unknown): Operands {
  if (typeof values !== 'object' || values === null) failType('values', 'an object', values);
  const operands = checkOperands(
    program.variables.map((name) => values[name]),
    program.variables,
    out,
  );
  for (const constant of program.constants) operands.inputs.push(constant);
  return operands;
}

function* evaluateSteps(
  program: Program,
  values: Values,
  out: unknown,
): Steps<FloatArray | number> {
  const { code, reduction } = program;
  if (reduction && out !== undefined)
    failType('out', `left out, since ${reduction} gives a number`, out);
  const { inputs, length, type } = bind(program, values, out);
  if (!reduction) {
    const result = output(out, type, length);
    yield* call(native.evaluate, code, result, ...inputs);
    return result;
  }
  if (length === 0 && (reduction === 'min' || reduction === 'max')) {
    fail('ERR_EMPTY', `${reduction} needs vectors that are not empty`);
  }
  const kind = REDUCTIONS.indexOf(reduction === 'mean' ? 'sum' : reduction);
  const total = yield* call(
    native.evaluateAndReduce,
    code,
    kind,
    type === 'float32',
    length,
    ...inputs,
  );
  return reduction === 'mean' ? total / length : total;
}

/**
 * Compiles arithmetic over named vectors and scalars to run in one pass, with no full-size
 * temporaries. It may be enclosed in `sum`, `mean`, `min`, `max` or `norm`. The text is parsed by
 * corvec and never evaluated as JavaScript.
 *
 * @example
 * const f = vec.compile('a * x + exp(-y)');
 * f({ a: 2, x: [1, 2], y: [0, 0] }); // Float64Array [3, 5]
 * vec.compile('sum(x > 0 ? x : 0)')({ x: [-1, 2, 3] }); // 5
 */
export function compile<Source extends string>(source: Source): CompiledExpression<Source> {
  if (typeof source !== 'string') failType('source', 'a string', source);
  if (source.length > MAX_SOURCE_LENGTH) {
    fail(
      'ERR_TOO_LARGE',
      `source has ${source.length} characters; the limit is ${MAX_SOURCE_LENGTH}`,
    );
  }
  const program = assemble(source, parse(source));
  const evaluate = (values: Values, out?: FloatArray) => run(evaluateSteps(program, values, out));
  const evaluateAsync = (values: Values, ...rest: OutAndOptions<FloatArray>) =>
    runAsyncWithOut(rest, (out) => evaluateSteps(program, values, out));
  const variables = Object.freeze([...program.variables]);
  return Object.assign(evaluate, {
    evaluateAsync,
    variables,
  }) as unknown as CompiledExpression<Source>;
}
