import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { io, Matrix } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { temporaryFolder } from '../support/process.js';

const CLEAN = 'name,größe,b\nAnna,1234.5,-3\nBob,0.25,4000\n';
const utf16 = Buffer.from(`\uFEFF${CLEAN}`, 'utf16le');

test.each(
  Object.entries({
    clean: CLEAN,
    'a byte-order mark': Buffer.from(`\uFEFF${CLEAN}`),
    'UTF-16': utf16,
    'big-endian UTF-16': Buffer.from(utf16).swap16(),
    'UTF-16 without a mark': utf16.subarray(2),
    'a code page': Buffer.from(CLEAN, 'latin1'),
    gzip: gzipSync(CLEAN),
    'mixed line ends': 'name,größe,b\rAnna,1234.5,-3\r\nBob,0.25,4000',
    quotes: '"name","größe","b"\n"A, ""x""\n1,2","1234.5", "-3" \nBob,0.25,4000\n',
    'titles and comments':
      'Report for 2024\nMade,by,hand,today\n\n# note, 1\nname,größe,b\n,cm,kg\nAnna,1234.5,-3\n% x\n \nBob,0.25,4000\n,,\n',
    'a padded title': 'Report,,\n,,\nname,größe,b\nAnna,1234.5,-3\nBob,0.25,4000\n',
    'dashes for units': 'name,größe,b\n,-,-\nAnna,1234.5,-3\nBob,0.25,4000\n',
    'trailing separators': 'name,größe,b,\nAnna,1234.5,-3,\nBob,0.25,4000,,\n',
    'one trailing separator': 'name,größe,b\nAnna,1234.5,-3,\nBob,0.25,4000,\n',
    tabs: 'name\tgröße\tb\nAnna B\t1,234.5\t-3\nBob\t0.25\t4,000\n',
    blanks: '  name  größe b\n Anna   1.2345D+03\t−3 # fine\n"B ob" +.25 4d3\n',
    semicolons: 'sep=;\nname;größe;b\nAnna;1.234,5;-3\nBob;0,25;4.000\n',
    'spaces in numbers': 'name;größe;b\nA, B;1\u00A0234,5;-3\nBob;0,25;4 000\n',
    'quoted decimal commas': 'name,größe,b\nAnna,"1234,5",-3\nBob,"0,25",4000\n',
    'cells that start with #': 'name,größe,b\n#ff0000,1234.5,-3\n#2,0.25,4000\n',
  }),
)('a table with %s gives the same numbers', (_, text) => {
  const { matrix, names, textColumns } = io.parseTable(text);
  expect([matrix.toArray(), names, textColumns]).toEqual([
    [
      [1234.5, -3],
      [0.25, 4000],
    ],
    ['größe', 'b'],
    ['name'],
  ]);
});

test.each([
  ['1,2,3', [[1, 2, 3]]],
  ['1\n2', [[1], [2]]],
  ['Body mass\n1.5\n2', [[1.5], [2]]],
  [
    '1,5\n2,5',
    [
      [1, 5],
      [2, 5],
    ],
  ],
  [
    '1,5 2,5\n3 4',
    [
      [1.5, 2.5],
      [3, 4],
    ],
  ],
  ['a,b\n1,234', [[1, 234]]],
  ['Route 66,5\nRoute 7,6', [[5], [6]]],
  [
    'a,b\n,1\nNA,inf\n#N/A,-Infinity\nnan,-1e999\n-1.#IND,1e-999',
    [
      [NaN, 1],
      [NaN, Infinity],
      [NaN, -Infinity],
      [NaN, -Infinity],
      [NaN, 0],
    ],
  ],
  [
    'a,b\nNA,NA\n1,2',
    [
      [NaN, NaN],
      [1, 2],
    ],
  ],
  ['2,1,x,y,z\n1,2,3,4,5', [[1, 2, 3, 4, 5]]],
  ['a,b\n', []],
])('%j', (text, rows) => {
  expect(io.parseTable(text).matrix.toArray()).toEqual(rows);
});

test.each([
  ['a;b\n1,234;5', 'ERR_AMBIGUOUS', /line 2, column 1.*decimal/, { decimal: ',' }, [[1.234, 5]]],
  ['a,b\n5,"1,234"', 'ERR_AMBIGUOUS', /line 2, column 4.*decimal/, { decimal: '.' }, [[5, 1234]]],
  ['x\n1,234\n5,678', 'ERR_AMBIGUOUS', /line 2.*decimal/, { decimal: '.' }, [[1234], [5678]]],
  ['1,234', 'ERR_AMBIGUOUS', /line 1.*delimiter/, { delimiter: ',' }, [[1, 234]]],
  ['a;b\n1.5;2,5', 'ERR_AMBIGUOUS', /line 2, column 5/, { columns: ['B '] }, [[2.5]]],
  [
    'a,b\n1,2\n3\n4,5',
    'ERR_PARSE',
    /line 3, column 2.*fill/,
    { fill: true },
    [
      [1, 2],
      [3, NaN],
      [4, 5],
    ],
  ],
  ['a,b\n1,2\n3,4,5', 'ERR_PARSE', /line 3, column 5/, { skipFooter: 1 }, [[1, 2]]],
  [
    'a,b\n1,2,3\n4,5,6',
    'ERR_PARSE',
    /line 2.*skipLines/,
    { skipLines: 1 },
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
  ],
  [
    '7\n1 2\n3 4',
    'ERR_PARSE',
    /line 1.*skipLines/,
    { skipLines: 1 },
    [
      [1, 2],
      [3, 4],
    ],
  ],
  [
    'a,b\nabout 1,2\n3,4',
    'ERR_PARSE',
    /line 2, column 1.*missing/,
    { missing: ['about 1', 4] },
    [
      [NaN, 2],
      [3, NaN],
    ],
  ],
  ['1,x,3\n4,5,6', 'ERR_AMBIGUOUS', /line 1.*header/, { header: true }, [[4, 5, 6]]],
  ['city,2019,2020\nBonn,5,3', 'ERR_AMBIGUOUS', /header/, { header: true }, [[5, 3]]],
  [
    'k,v\na,1\nb,2\nTotal,3\n',
    'ERR_AMBIGUOUS',
    /line 4.*skipFooter/,
    { skipFooter: 1 },
    [[1], [2]],
  ],
])('%j is refused until an option settles it', (text, code, message, options, rows) => {
  expect(() => io.parseTable(text)).toFailWith(code, message);
  expect(io.parseTable(text, options).matrix.toArray()).toEqual(rows);
});

test('an open quote, an empty file and an unknown column are errors', () => {
  expect(() => io.parseTable('a,b\n1,2\n3,"4\n5,6')).toFailWith('ERR_PARSE', /line 3.*quote/);
  expect(() => io.parseTable(' \n')).toFailWith('ERR_EMPTY');
  expect(() => io.parseTable(CLEAN, { columns: ['c'] })).toFailWith('ERR_INVALID_VALUE', 'größe');
  expect(
    io.parseTable(Buffer.from([0xe4, 0xe0, 10, 49]), { encoding: 'windows-1251' }).names,
  ).toEqual(['да']);
});

test('a long table is read in pieces, whatever turns up late in it', async () => {
  const values = uniform(60_000, 1);
  const rows = Array.from(
    values,
    (x, k) =>
      `"two\nlines",${x},${k === 50_000 ? '"1,234"' : ''}${k % 999 === 0 ? '\n\n# note' : ''}`,
  );
  const path = join(temporaryFolder(), 'long.csv');
  for (const text of [rows.join('\n'), rows.join('\r\n').replaceAll('two\n', '')]) {
    writeFileSync(path, text);
    for (const { matrix } of [
      io.readTable(path),
      await io.readTableAsync(createReadStream(path)),
    ]) {
      expect(matrix.col(0)).toBeNear(values, 0);
      expect(matrix.col(1).subarray(49_999, 50_001)).toBeNear([NaN, 1234], 0);
    }
  }
  expect(() => io.parseTable(`${'1,2\r\n'.repeat(200_000)}1,x\r\n`)).toFailWith(
    'ERR_PARSE',
    'line 200001, column 3',
  );
});

test('what is written is read back bit for bit, and names stay text', () => {
  const risky = fc.constantFrom(
    '=1+1',
    '+x',
    '-2',
    '@a',
    "'=b",
    '2020',
    'NaN',
    'a,"b"',
    '#',
    'MARCH1',
    'x\ny',
    '%',
  );
  const name = fc.oneof(
    risky,
    fc.string({ minLength: 1 }).filter((text) => text === text.trim()),
  );
  fc.assert(
    fc.property(
      fc.array(fc.tuple(name, fc.double(), fc.double()), { minLength: 2, maxLength: 5 }),
      fc.constantFrom(',', '\t', ';', ' '),
      (columns, delimiter) => {
        const names = columns.map(([text]) => text);
        const matrix = Matrix.from(columns.map(([, ...values]) => values)).transpose();
        const text = io.formatTable({ matrix, names }, { delimiter });
        expect(text).not.toMatch(/^"?[=+\-@]/);
        const table = io.parseTable(text, delimiter === ';' ? { decimal: '.' } : {});
        expect([table.names, table.matrix]).toEqual([names, matrix]);
      },
    ),
    { numRuns: 500 },
  );
});

test('a word in a cell between tabs is named, and dashes that recur are missing values', () => {
  expect(() => io.parseTable('x\ty\nabout 1\t2\n3\t4\n5\t6\n')).toFailWith(
    'ERR_PARSE',
    /line 2, column 1.*not a number/,
  );
  expect(io.parseTable('x,y\n-,-\n1,2\n-,-\n').matrix.rows).toBe(3);
});
