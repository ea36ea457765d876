import { io, Random, solveQP } from 'corvec';
import { expect, test } from 'vitest';

const MODEL = String.raw`\Problem name: a mix
Maximize
 gain: 3 x - y + 2.5e0z + 4 + x   \ the second x is added
Subject To
 a: x + y
    - 2 z <= 10
 -x + 1 >= -7
 c[1,2]: 2 <= y + 0.5 w <= 8
 max: x - 3 * w = 0
Bounds
 -inf <= y <= 6
 z free
 1 <= w
 x <= 1e30
Generals
 x
Binaries
 w
End
`;

const plain = ({ problem: { A, Q, ...rest }, ...names }) => ({
  A: A.toTriplets(),
  Q: Q?.toTriplets(),
  ...rest,
  ...names,
});

test('every part of a model is read', () => {
  const { problem, ...names } = io.parseLP(MODEL);
  expect(names).toEqual({
    name: 'a mix',
    objectiveName: 'gain',
    rowNames: ['a', 'R2', 'c[1,2]', 'max'],
    columnNames: ['x', 'y', 'z', 'w'],
    relaxed: [],
  });
  expect([...problem.A.toDense().data]).toEqual([
    1, 1, -2, 0, -1, 0, 0, 0, 0, 1, 0, 0.5, 1, 0, 0, -3,
  ]);
  expect(problem).toMatchObject({
    c: Float64Array.of(4, -1, 2.5, 0),
    offset: 4,
    maximize: true,
    rowLower: Float64Array.of(-Infinity, -8, 2, 0),
    rowUpper: Float64Array.of(10, Infinity, 8, 0),
    lower: Float64Array.of(0, -Infinity, -Infinity, 1),
    upper: Float64Array.of(Infinity, 6, Infinity, 1),
    integer: Int32Array.of(0, 3),
  });
  const { problem: linear, relaxed } = io.parseLP(MODEL, { relaxIntegers: true });
  expect([linear.integer, relaxed]).toEqual([undefined, ['x', 'w']]);
});

test.each([
  'max 3 x + 2 y st x + y <= 4 x - y >= 1 end',
  'MAXIMISE: 3x+2y\r\nSUBJECT  TO:\r\nx+y=<4\r\nx-y=>1\r\nBounds:\r\nEND',
  '\uFEFFMaximum\n3\u00a0x\n+2\ny\ns.t.\nx + y ≤ 4\nx − y ≥ 1\nsemi\nend\n\\ a remark',
  'max 3 x + 2 y such that R1: x + y < 4 R2: x + - y > 1 end',
])('other spellings give the same model: %j', (text) => {
  const usual = 'Maximize\n 3 x + 2 y\nSubject To\n x + y <= 4\n x - y >= 1\nEnd';
  expect(plain(io.parseLP(text))).toEqual(plain(io.parseLP(usual)));
  expect(plain(io.parseLP(Buffer.from(`\uFEFF${text.replace('\uFEFF', '')}`, 'utf16le')))).toEqual(
    plain(io.parseLP(usual)),
  );
});

test.each([
  '\\ File written by HiGHS .lp file handler',
  '\\ENCODING=ISO-8859-1\n\\Problem name: a',
  '\\ Model a\n\\ LP format - for model browsing. Use MPS format to capture full model detail.',
  '\\* Problem: a *\\',
])('a solver may list unused variables: %j', (heading) => {
  const text = `${heading}\nmin\n +1 x[New-York,-1]\nst\nbounds\n 1 <= y <= 4\nbin\n z\nsemi\nend`;
  expect(io.parseLP(text)).toMatchObject({
    columnNames: ['x[New-York,-1]', 'y', 'z'],
    problem: { upper: Float64Array.of(Infinity, 4, 1), integer: Int32Array.of(2) },
  });
});

test('quadratic terms are halved', () => {
  const { problem } = io.parseLP('min -3 x + [ 2 x ^ 2 - 2 x * y + 2 y^2 ]/2 end');
  expect([...problem.Q.toDense().data]).toEqual([2, -1, -1, 2]);
  expect(solveQP(problem).x).toBeNear([2, 1], 1e-7);
});

test.each([
  ['x + y <= 3\nEnd', 'ERR_PARSE', /line 1: Minimize or Maximize/],
  ['min x\nst\n x >= 1\n', 'ERR_TRUNCATED', /line 3: .*before End/],
  ['min x y\nend', 'ERR_PARSE', /line 1: \+, - or a section.*"y"/],
  ['min x +\nst x >= 1 end', 'ERR_PARSE', /line 2: .*after line 1.*keyword "st"/],
  ['min x\nst\n a: x + y\n b: x >= 1\nend', 'ERR_PARSE', /line 4: .*<=.*after line 3/],
  ['min x\nst\n x >= y\nend', 'ERR_PARSE', /line 3: .*variables go on the left/],
  ['min x\nst\n x >= 2 y\n - z >= 1\nend', 'ERR_PARSE', /line 3: .*variables go on the left/],
  ['min x\nst\n x >= 2 + y\n - z >= 1\nend', 'ERR_PARSE', /line 3: .*variables go on the left/],
  ['min x\nst\n x >= 1 000\n y >= 1\nend', 'ERR_PARSE', /line 3: only one number/],
  ['min x\nst\n x >= 1,5\nend', 'ERR_PARSE', /line 3: .*decimal point/],
  ['min 1.2.3 x\nend', 'ERR_PARSE', /line 1: .*second point/],
  ['min x\nst\n 5 >= x\nend', 'ERR_PARSE', /line 3: .*needs a second/],
  ['min x\nst\n 1 <= x >= 2\nend', 'ERR_PARSE', /line 3: a range/],
  ['min x\nst\n x >= inf\nend', 'ERR_PARSE', /line 3: .*infinite/],
  ['min 1e999 x\nend', 'ERR_PARSE', /line 1: .*not a finite/],
  ['min x\nst\n a: x >= 1\n a: x <= 2\nend', 'ERR_PARSE', /line 4: .*"a".*before/],
  ['max: 3x + 2y;\nend', 'ERR_PARSE', /line 1: "y;".*semicolons/],
  ['min x/2\nend', 'ERR_PARSE', /line 1: .*division/],
  ['min 2 (x + y)\nend', 'ERR_PARSE', /line 1: .*parentheses/],
  ['min x² + y\nend', 'ERR_PARSE', /line 1: .*x\^2/],
  ['min x * 2\nend', 'ERR_PARSE', /line 1: a number goes before/],
  ['min [ x^2 ]\nend', 'ERR_PARSE', /line 2: \/ 2 was expected after line 1/],
  ['min chairs\nbounds\n chair <= 3\nend', 'ERR_PARSE', /line 3: "chair" is in neither/],
  ['min chairs\ngeneral\n Chairs\nend', 'ERR_PARSE', /line 3: "Chairs" is in neither/],
  ['min x\nend\ngeneral x', 'ERR_PARSE', /line 3: .*after End/],
  ['min x\nst\n [ x^2 ] <= 1\nend', 'ERR_UNSUPPORTED', /line 3: a quadratic constraint/],
  ['min x\nst\n a: b = 1 -> x >= 2\nend', 'ERR_UNSUPPORTED', /line 3: an indicator/],
  ['min x\nsemi-continuous\n x\nend', 'ERR_UNSUPPORTED', /line 2: .*semi-continuous/],
  ['min x\nSOS\n s1: S1:: x:1\nend', 'ERR_UNSUPPORTED', /line 2: .*SOS/],
])('%j is refused with its line and cause', (text, code, message) => {
  expect(() => io.parseLP(text)).toFailWith(code, message);
});

test('what is written is read back exactly', async () => {
  const random = new Random(5);
  const pick = (...items) => items[Math.floor(random.uniform(1)[0] * items.length)];
  const number = () => pick(0, 0, 1, -1, random.normal(1)[0] * pick(1, 1e-300, 1e15));
  for (let round = 0; round < 40; round++) {
    const [m, n] = [1 + (round % 5), pick(1, 3, 30)];
    const list = (count, item) => Array.from({ length: count }, (_, k) => item(k));
    const cross = list(n, number);
    const given = {
      problem: {
        ...(round % 4 === 0 && {
          Q: list(n, (i) => list(n, (j) => (i === j ? 2 : cross[Math.max(i, j)]))),
        }),
        c: list(n, number),
        offset: number(),
        maximize: pick(true, false),
        A: list(m, () => list(n, number)),
        rowLower: list(m, () => pick(null, 1, number())),
        rowUpper: list(m, () => pick(null, 1, number())),
        lower: list(n, () => pick(null, 0, number())),
        upper: list(n, () => pick(null, 1, number())),
        integer: list(n, (j) => j).filter(() => pick(true, false)),
      },
      columnNames: list(n, (j) => pick('x', 'e', 'größe_', 'max', 'f(a,b)', 'y[1]') + j),
    };
    const read = await io.readLPAsync(Buffer.from(io.formatLP(given)));
    const { c, offset, maximize, A, Q, integer } = given.problem;
    const limits = (key, none) => Float64Array.from(given.problem[key], (limit) => limit ?? none);
    expect(read.columnNames).toEqual(given.columnNames);
    expect(read.problem).toMatchObject({
      c: Float64Array.from(c),
      offset,
      maximize,
      rowLower: limits('rowLower', -Infinity),
      rowUpper: limits('rowUpper', Infinity),
      lower: limits('lower', -Infinity),
      upper: limits('upper', Infinity),
    });
    expect([...(read.problem.integer ?? [])]).toEqual(integer);
    expect(read.problem.A.toDense()).toBeNear(A, 0);
    if (Q) expect(read.problem.Q.toDense()).toBeNear(Q, 0);
  }
  expect(plain(io.parseLP(io.formatLP(io.parseLP(MODEL))))).toEqual(plain(io.parseLP(MODEL)));
});

test.each(['two words', '1st', 'a-b', 'End', 'inf', 'x\nEnd', 'a\\b', 'a:'])(
  'the name %j is not written',
  (name) => {
    expect(() => io.formatLP({ problem: { c: [1] }, columnNames: [name] })).toFailWith(
      'ERR_INVALID_VALUE',
      'columnNames[0]',
    );
  },
);

test('an open file can hold several models', () => {
  const reader = io.open(Buffer.from('min 2 x end\nmax 3 y\nend\nmin z z end'));
  expect([io.readLP(reader).columnNames, io.readLP(reader).columnNames]).toEqual([['x'], ['y']]);
  expect(() => io.readLP(reader)).toFailWith('ERR_PARSE', 'line 4');
});
