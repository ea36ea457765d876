// Exact derivatives of an expression graph, in reverse mode.
import { fail } from '../runtime/errors.js';
import type { Graph, Node } from './graph.js';
import { type Expression, parse } from './parser.js';

/** Each operation's partial derivatives, in its operands a, b and c and its result f. */
const PARTIALS: Record<string, string[]> = {
  abs: ['a < 0 ? -1 : 1'],
  neg: ['-1'],
  sqrt: ['0.5 / f'],
  exp: ['f'],
  expm1: ['exp(a)'],
  log: ['1 / a'],
  log1p: ['1 / (1 + a)'],
  log2: ['1 / (a * log(2))'],
  log10: ['1 / (a * log(10))'],
  sin: ['cos(a)'],
  cos: ['-sin(a)'],
  tan: ['1 + f * f'],
  asin: ['1 / sqrt((1 - a) * (1 + a))'],
  acos: ['-1 / sqrt((1 - a) * (1 + a))'],
  atan: ['1 / (1 + a * a)'],
  sinh: ['cosh(a)'],
  cosh: ['sinh(a)'],
  tanh: ['1 / cosh(a) ** 2'],
  erf: ['2 / sqrt(PI) * exp(-a * a)'],
  erfc: ['-2 / sqrt(PI) * exp(-a * a)'],
  pow: ['b * a ** (b - 1)', 'f * log(a + (a == 0))'],
  atan2: ['b / hypot(a, b) / hypot(a, b)', '-a / hypot(a, b) / hypot(a, b)'],
  hypot: ['a / f', 'b / f'],
  rem: ['1', 'round((f - a) / b)'],
  mod: ['1', 'round((f - a) / b)'],
  add: ['1', '1'],
  sub: ['1', '-1'],
  mul: ['b', 'a'],
  div: ['1 / b', 'f * (-1 / b)'],
  minimum: ['a <= b', 'a > b'],
  maximum: ['a >= b', 'a < b'],
  axpy: ['b', 'a', '1'],
  clamp: ['a >= b && a <= c', 'a < b && b <= c', 'max(a, b) > c'],
  select: ['0', 'a != 0', 'a == 0'],
};

/** These are constant between their jumps. */
const FLAT = /^(floor|ceil|trunc|round|sign|less|greater|equal|notEqual|is[A-Z]|logical)/;

/** ψ(a), by reflection to z ≥ 1/2, ten steps of the recurrence, and the asymptotic series. */
function digamma(): string {
  const z = 'max(a, 1 - a)';
  const steps = Array.from({ length: 10 }, (_, k) => ` - 1 / (${z} + ${k})`).join('');
  const series = [1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132, -691 / 32760, 1 / 12].reduceRight(
    (rest, term) => `(${term} + ${rest}) / (${z} + 10) ** 2`,
    '0',
  );
  return `log(${z} + 10) - 0.5 / (${z} + 10) - ${series}${steps} - (a < 0.5 ? PI / tan(PI * (a - round(a))) : 0)`;
}

const parsed = new Map<string, Expression[]>();

function partialsOf(name: string): Expression[] {
  if (!parsed.has(name)) {
    const sources = name === 'lgamma' ? [digamma()] : FLAT.test(name) ? [] : PARTIALS[name];
    if (!sources)
      fail('ERR_UNSUPPORTED', `${name} has no derivative; give the model as a function`);
    parsed.set(name, sources.map(parse));
  }
  return parsed.get(name) as Expression[];
}

/** A product, whose factor that is the same in every row is kept apart until the end. */
type Product = [uniform: Node, varying: Node];

/**
 * The derivatives of `output` by each of `inputs`, times `seed`. With `isGuarded`, zero times
 * anything is zero, which gives the limit where a term saturates or a branch is not taken.
 */
export function derivatives(
  graph: Graph,
  output: Node,
  inputs: Node[],
  seed: Node,
  isGuarded: boolean,
): Node[] {
  const { zero, one, entries } = graph;
  const times = (a: Node, b: Node) => {
    const product = graph.call('mul', a, b);
    const isSafe = !isGuarded || [a, b].some((node) => entries[node].kind === 'number');
    return isSafe ? product : graph.call('select', graph.call('logicalAnd', a, b), product, zero);
  };
  const extend = ([uniform, varying]: Product, factor: Node): Product => {
    const entry = entries[factor];
    if (graph.isUniform(factor)) return [times(uniform, factor), varying];
    if (
      entry.kind === 'call' &&
      entry.name === 'mul' &&
      entry.args.some((arg) => graph.isUniform(arg))
    )
      return entry.args.reduce(
        (product, arg) =>
          graph.isUniform(arg) ? extend(product, arg) : [product[0], times(product[1], arg)],
        [uniform, varying] as Product,
      );
    return [uniform, times(varying, factor)];
  };
  const sum = (a: Product, b: Product): Product =>
    a[1] === b[1]
      ? [graph.call('add', a[0], b[0]), a[1]]
      : [one, graph.call('add', times(...a), times(...b))];

  const isActive = new Set(inputs);
  for (let node = 0; node <= output; node++) {
    const entry = entries[node];
    if (entry.kind === 'call' && entry.args.some((arg) => isActive.has(arg))) isActive.add(node);
  }
  const adjoints = new Map([[output, extend([one, one], seed)]]);
  for (let node = output; node >= 0; node--) {
    const [entry, adjoint] = [entries[node], adjoints.get(node)];
    if (entry.kind !== 'call' || !adjoint) continue;
    const names = new Map([...entry.args.map((arg, k) => ['abc'[k], arg] as const), ['f', node]]);
    for (const [k, rule] of partialsOf(entry.name).entries()) {
      const arg = entry.args[k];
      const partial = isActive.has(arg) ? graph.add(rule, names) : zero;
      if (partial === zero) continue;
      const [earlier, term] = [adjoints.get(arg), extend(adjoint, partial)];
      adjoints.set(arg, earlier ? sum(earlier, term) : term);
    }
  }
  return inputs.map((input) => times(...(adjoints.get(input) ?? [zero, one])));
}
