import { io, solveQP } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const FREE = `* A comment
NAME small plan
OBJSENSE
    MAXIMIZE
ROWS
 N profit
 L most
 G least
 E up
 E down
 N spare
COLUMNS
 a profit 1 most 1
 a least 2.5D0 up 1
 b down -1 spare 4
 c profit -1
 d most 1
 e most 1
 f most 1
 g most 1
RHS
 most 4 least 1
 up 2 down 3
 profit -10
RANGES
 most 1.5 least -2
 up 1 down -1
BOUNDS
 UP B a 4
 MI B b
 UP B c -1
 FX B d 0.5
 FR B e
 LO B f -1e30
 LO B g 1
 PL B g
QUADOBJ
 a a -2
 a b 1
 b b -2
ENDATA
`;

const plain = ({ problem: { Q, A, ...rest }, ...names }) => ({
  ...names,
  ...rest,
  Q: Q?.toArray(),
  A: A.toArray(),
});
const F = (...values) => Float64Array.from(values);

test('every section and every continuous bound', async () => {
  const read = plain(io.parseMPS(FREE));
  expect(read).toMatchObject({
    name: 'small plan',
    objectiveName: 'profit',
    rowNames: ['most', 'least', 'up', 'down', 'spare'],
    maximize: true,
    offset: 10,
    c: F(1, 0, -1, 0, 0, 0, 0),
    rowLower: F(2.5, 1, 2, 2, -Infinity),
    rowUpper: F(4, 3, 3, 3, Infinity),
    lower: F(0, -Infinity, -Infinity, 0.5, -Infinity, -Infinity, 1),
    upper: F(4, Infinity, -1, 0.5, Infinity, Infinity, Infinity),
  });
  expect(read.A.map((row) => row.slice(0, 2))).toEqual([
    [1, 0],
    [2.5, 0],
    [1, 0],
    [0, -1],
    [0, 4],
  ]);
  expect(read.Q.slice(0, 2).map((row) => row.slice(0, 2))).toEqual([
    [-2, 1],
    [1, -2],
  ]);
  const full = FREE.replace('QUADOBJ', 'QMATRIX\n b a 1').replace('OBJSENSE\n   ', 'OBJSENSE');
  expect(plain(await io.readMPSAsync(Buffer.from(full.replaceAll('\n', '\r\n'))))).toEqual(read);
  for (const format of ['free', 'fixed'])
    expect(plain(io.parseMPS(io.formatMPS(io.parseMPS(FREE), { format }), { format }))).toEqual(
      read,
    );
});

test('the fixed format has spaces in names', () => {
  const text = [
    'ROWS',
    ' N  COST',
    ' G  ROW 1',
    'COLUMNS',
    '    X 1       COST                3.   ROW 1               2.',
    'RHS',
    '              ROW 1               8.',
    'ENDATA',
  ].join('\n');
  const read = io.parseMPS(text);
  expect([read.rowNames, read.columnNames, solveQP(read.problem).objective]).toEqual([
    ['ROW 1'],
    ['X 1'],
    12,
  ]);
  expect(plain(io.parseMPS(io.formatMPS(read)))).toEqual(plain(read));
  expect(() => io.formatMPS(read, { format: 'free' })).toFailWith('ERR_INVALID_VALUE', 'ROW 1');
  const third = io.parseMPS(io.formatMPS({ c: [-1 / 3, 1e-100 / 3] }, { format: 'fixed' })).problem
    .c;
  expect([...third]).toEqual([-0.3333333333, 3.33333e-101]);
});

test('semi-continuous variables are refused by name, or relaxed with the integer ones', () => {
  const text = FREE.replace(
    ' c profit -1',
    " M 'MARKER' 'INTORG'\n c profit -1\n M 'MARKER' 'INTEND'",
  )
    .replace('FR B e', 'BV B e')
    .replace('PL B g', 'SC B g 9')
    .replace('UP B a', 'UI B a');
  expect(() => io.parseMPS(text)).toFailWith('ERR_UNSUPPORTED', 'variables: "g";');
  const { relaxed, problem } = io.parseMPS(text, { relaxIntegers: true });
  expect(relaxed).toEqual(['c', 'a', 'e', 'g']);
  expect([0, 4, 6].map((j) => [problem.lower[j], problem.upper[j]])).toEqual([
    [0, 4],
    [0, 1],
    [0, 9],
  ]);
});

test('what would change the problem unnoticed is refused', () => {
  for (const [from, to, code, text] of [
    ['ENDATA', '', 'ERR_TRUNCATED', 'ENDATA'],
    [' d most', ' d mots', 'ERR_PARSE', 'mots'],
    [' d most 1', ' d most 1\n d most 2', 'ERR_PARSE', 'twice'],
    [' a b 1', ' a b 1\n b a 1', 'ERR_PARSE', 'twice'],
    ['d 0.5', 'd 0,5', 'ERR_PARSE', '0,5'],
    ['FX B', 'FX OTHER', 'ERR_AMBIGUOUS', 'sets'],
    ['QUADOBJ', 'QCMATRIX most', 'ERR_UNSUPPORTED', 'QCMATRIX'],
  ])
    expect(() => io.parseMPS(FREE.replace(from, to))).toFailWith(code, text);
  expect(io.parseMPS(FREE.replace('FX B', 'FX OTHER'), { sets: ['B'] }).problem.upper[3]).toBe(
    Infinity,
  );
});

test('a damaged file gives a coded error, or a problem that can be written and read again', () => {
  const words = FREE.split(/(?<=\s)/);
  const edit = fc.tuple(
    fc.nat(words.length - 1),
    fc.oneof(fc.constantFrom('', '\n', '1e999 ', '-inf ', ...words), fc.string()),
  );
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
      let read;
      let written;
      try {
        read = io.parseMPS(edits.reduce((all, [k, word]) => all.with(k, word), words).join(''));
        written = io.formatMPS(read);
      } catch (error) {
        expect(error.code).toMatch(
          /^ERR_(PARSE|TRUNCATED|AMBIGUOUS|UNSUPPORTED|INVALID_VALUE|NOT_FINITE)$/,
        );
        return;
      }
      const { objectiveName: _, ...kept } = plain(read);
      expect(plain(io.parseMPS(written))).toMatchObject(kept);
    }),
    { numRuns: 1500 },
  );
});

const SMALL =
  'NAME t\nROWS\n N cost\n L r\nCOLUMNS\n x cost 1 r 1\nRHS\n B r 4\nBOUNDS\n UP BND x 9\nENDATA\n';

test('the option sets drops no section unnoticed', () => {
  const text = SMALL.replace('BOUNDS', ' C r 5\nBOUNDS');
  expect(() => io.parseMPS(text, { sets: ['c', 'BND'] })).toFailWith('ERR_INVALID_VALUE', '"c"');
  expect(() => io.parseMPS(text, { sets: ['C'] })).toFailWith('ERR_INVALID_VALUE', '"BND"');
  const { rowUpper, upper } = io.parseMPS(text, { sets: ['C', 'BND'] }).problem;
  expect([rowUpper, upper]).toEqual([F(5), F(9)]);
});

test('PuLP’s maximum and GLPK’s remarks', () => {
  const best = (text) => solveQP(io.parseMPS(text).problem).objective;
  expect(['Maximize', 'Minimize'].map((sense) => best(`*SENSE:${sense}\n${SMALL}`))).toEqual([
    4, 0,
  ]);
  expect(io.parseMPS(SMALL.replace('RHS', ' y r 0 $ empty column\nRHS')).columnNames).toEqual([
    'x',
    'y',
  ]);
});

test('a variable may be missing from COLUMNS only if Q has its square, as from HiGHS', () => {
  const ending = (lines) => SMALL.replace('ENDATA', `${lines}\nENDATA`);
  const read = plain(io.parseMPS(ending(' MI BND y\nQUADOBJ\n x x 2\n x y 1\n y y 3')));
  expect([read.columnNames, read.lower, read.Q[1]]).toEqual([['x', 'y'], F(0, -Infinity), [1, 3]]);
  for (const lines of [' MI BND y', 'QUADOBJ\n x y 1'])
    expect(() => io.parseMPS(ending(lines))).toFailWith('ERR_PARSE', 'no column "y"');
});

test('text after ENDATA is ignored, unless a part of a problem would be lost', () => {
  const plain = io.parseMPS(SMALL);
  for (const trailer of ['* a comment\n', 'IMPORTANCES\nx 2\n', 'Rows were sorted by hand', '\x1a'])
    expect(io.formatMPS(io.parseMPS(SMALL + trailer))).toBe(io.formatMPS(plain));
  for (const trailer of [SMALL, 'NAME t\nQUADOBJ\n x x 2\nENDATA\n', 'QSECTION cost\n x x 2\n'])
    expect(() => io.parseMPS(SMALL + trailer)).toFailWith('ERR_PARSE', 'after ENDATA');
});

test('integer columns are read, have no upper bound by default, and are written again', () => {
  const text = FREE.replace(
    ' c profit -1',
    " M 'MARKER' 'INTORG'\n c profit -1\n M 'MARKER' 'INTEND'",
  )
    .replace('FR B e', 'BV B e')
    .replace('UP B a', 'UI B a');
  const read = io.parseMPS(text);
  expect([[...read.problem.integer], read.relaxed]).toEqual([[0, 2, 4], []]);
  expect(io.parseMPS(text, { relaxIntegers: true }).problem).not.toHaveProperty('integer');
  expect(io.parseMPS(FREE).problem).not.toHaveProperty('integer');
  for (const format of ['free', 'fixed']) {
    const { integer, lower, upper } = io.parseMPS(io.formatMPS(read, { format })).problem;
    expect([integer, lower, upper]).toEqual([
      read.problem.integer,
      read.problem.lower,
      read.problem.upper,
    ]);
  }

  // Other solvers would take a column without bounds for a binary one.
  const written = io.formatMPS({ c: [1, 2], lower: 0, integer: [1] });
  expect(written).toMatch(/ PL BND +C2/);
  const { upper, integer } = io.parseMPS(written.replace(/ PL .*\n/, '')).problem;
  expect([[...upper], [...integer]]).toEqual([[Infinity, Infinity], [1]]);
});

test('a semi-integer variable is relaxed to the range from 0 to its bound', () => {
  const text = SMALL.replace(' UP BND x 9', ' LO BND x 3\n SI BND x 9');
  expect(() => io.parseMPS(text)).toFailWith('ERR_UNSUPPORTED', 'relaxIntegers');
  const { problem, relaxed } = io.parseMPS(text, { relaxIntegers: true });
  expect([problem.lower[0], problem.upper[0], relaxed]).toEqual([0, 9, ['x']]);
});
