import { vec } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

const one = (source, values = {}) => vec.compile(source)(values, new Float64Array(1))[0];

// Each tree carries its text, and a function that computes one element.
const node = (text, at) => ({ text, at });
const OPERATORS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<': (a, b) => +(a < b),
  '!=': (a, b) => +(a !== b),
};
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 5, depthSize: 'large' },
    fc
      .constantFrom('x', 'y', 'a', '2', '0.5')
      .map((text) => node(text, (v, i) => v[text]?.[i] ?? v[text] ?? Number(text))),
    fc
      .tuple(tie('tree'), fc.constantFrom(...Object.keys(OPERATORS)), tie('tree'))
      .map(([l, op, r]) =>
        node(`(${l.text} ${op} ${r.text})`, (v, i) => OPERATORS[op](l.at(v, i), r.at(v, i))),
      ),
    tie('tree').map((t) => node(`-abs(${t.text})**2`, (v, i) => -(t.at(v, i) * t.at(v, i)))),
    fc
      .tuple(tie('tree'), tie('tree'), tie('tree'))
      .map(([c, l, r]) =>
        node(`(${c.text} ? ${l.text} : ${r.text})`, (v, i) => (c.at(v, i) !== 0 ? l : r).at(v, i)),
      ),
  ),
}));

test('random expressions match a plain loop exactly, also in place', () => {
  fc.assert(
    fc.property(tree, fc.constantFrom(1, 7, 64, 513, 1100), ({ text, at }, n) => {
      const values = { x: uniform(n, 1, -2, 2), y: Int8Array.from(uniform(n, 2, -3, 3)), a: 1.25 };
      const expected = values.x.map((_, i) => at(values, i));
      expect(vec.compile(text)(values, values.x)).toBeNear(expected, 0);
    }),
    { numRuns: 200 },
  );
});

test.each([Float64Array, Float32Array])('a fused %o has the bits of separate calls', (Type) => {
  const [x, y] = [1, 2].map((seed) => new Type(uniform(9001, seed, -2, 2)));
  const { add, sub, mul, exp, sqrt, abs } = vec;
  const f = vec.compile('a*x + 3*y - x*x + (1 - y)*(x + y*a) - exp(x*y - 1)*sqrt(abs(x - y))');
  const sum = add(sub(add(mul(0.3, x), mul(3, y)), mul(x, x)), mul(sub(1, y), add(x, mul(y, 0.3))));
  const expected = sub(sum, mul(exp(sub(mul(x, y), 1)), sqrt(abs(sub(x, y)))));
  expect(f({ a: 0.3, x, y })).toBeNear(expected, 0);
  expect(f({ a: 0.3, x, y }, y)).toBeNear(expected, 0);
});

test('precedence and grouping follow mathematics', () => {
  const expected = {
    '1 + 2 * 3': 7,
    '8 / 4 / 2': 1,
    '1 - 2 - 3': -4,
    '-2 ** 2': -4,
    '2 ** 3 ** 2': 512,
    '2 ^ -1': 0.5,
    '1 + 1 == 2': 1,
    '0 ? 1 : 0 ? 2 : 3': 3,
    '+.5e1': 5,
    'max(1, min(5, 3))': 3,
    'where(1 >= 2, 4, PI)': Math.PI,
    'clamp(9, 0, 2)': 2,
  };
  for (const [source, value] of Object.entries(expected)) expect(one(source), source).toBe(value);
});

test('single precision stays single, and equals the separate calls', () => {
  const x = new Float32Array(uniform(999, 1));
  expect(vec.compile('a * x + exp(-x)')({ a: 0.1, x })).toEqual(
    vec.add(vec.mul(0.1, x), vec.exp(vec.neg(x))),
  );
});

test('reductions agree with the stored result, on any number of threads', () => {
  const x = uniform(150_001, 1, -1, 2);
  const stored = vec.compile('x * x - x')({ x });
  for (const name of ['sum', 'mean', 'min', 'max', 'norm']) {
    const expected = vec[name](stored);
    const result = sameOnAnyThreads(() => [vec.compile(`${name}(x * x - x)`)({ x })]);
    expect(result).toBeNear(expected, 1e-14 * Math.abs(expected));
  }
  expect(vec.compile('norm(x)')({ x: [3 * 2 ** 900, 4 * 2 ** 900] })).toBe(5 * 2 ** 900);
  expect(vec.compile('sum(x)')({ x: [] })).toBe(0);
  expect(() => vec.compile('min(x)')({ x: [] })).toFailWith('ERR_EMPTY');
});

test.each([
  ['', 0],
  ['x +', 3],
  ['x + * y', 4],
  ['(x', 2],
  ['x y', 2],
  ['2x', 1],
  ['x = 1', 2],
  ['foo(x)', 0],
  ['1 + exp(x, y)', 4],
  ['1 + sum(x)', 4],
  ['x ? 1', 5],
  ['process.exit(1)', 7],
  ['constructor(x)', 0],
  ['x; y', 1],
  ['`x`', 0],
])('%j is refused at position %d', (source, position) => {
  expect(() => vec.compile(source)).toFailWith(
    'ERR_EXPRESSION',
    `position ${position}\n  ${source}\n  ${' '.repeat(position)}^`,
  );
});

test('long expressions work, and those past a limit are refused', () => {
  expect(one(Array(20_000).fill('x').join('+'), { x: 1 })).toBe(20_000);
  const names = Array.from({ length: 257 }, (_, i) => `v${i}`);
  expect(one(names.slice(1).join('+'), Object.fromEntries(names.map((name) => [name, [2]])))).toBe(
    512,
  );
  expect(() => vec.compile(names.join('+'))).toFailWith('ERR_EXPRESSION', '256');
  for (const deep of ['(', '-', 'exp(', 'x**', 'x?x:'])
    expect(() => vec.compile(`${deep.repeat(20_000)}x`)).toFailWith('ERR_EXPRESSION', 'nesting');
  expect(() => vec.compile(`${'x*x+('.repeat(70)}x${')'.repeat(70)}`)).toFailWith(
    'ERR_EXPRESSION',
    'intermediate',
  );
  expect(() => vec.compile(' '.repeat(1e6))).toFailWith('ERR_TOO_LARGE');
});

test('a missing or mismatched variable is named', () => {
  const f = vec.compile('größe + y');
  expect(f.variables).toEqual(['größe', 'y']);
  expect(() => f({ größe: [1] })).toFailWith('ERR_INVALID_TYPE', /^y .* undefined/);
  expect(() => f({ größe: [1], y: [1, 2] })).toFailWith('ERR_DIMENSION', /^y /);
  expect(() => vec.compile('toString + x')({ x: [1] })).toFailWith('ERR_INVALID_TYPE', 'toString');
});
