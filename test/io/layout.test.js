// How readTable divides a file into delimiters, titles, names, comments and data.
import { isDeepStrictEqual } from 'node:util';
import { io } from 'corvec';
import { expect, test } from 'vitest';
import { randomTable } from './random-tables.js';

const LABVIEW = `LabVIEW Measurement\t
Writer_Version\t2
Separator\tTab
***End_of_Header***\t
\t
Channels\t1\t
Samples\t2\t
Delta_X\t0.001000\t
***End_of_Header***\t\t
X_Value\tVoltage\tComment
0.000000\t1.5
0.001000\t2.5
`;
const WORLD_BANK = `\uFEFF"Data Source","World Development Indicators",\r
\r
"Last Updated Date","2024-06-28",\r
\r
"Country Name","Country Code","1960","1961","1962",\r
"Aruba","ABW","","4.5","7",\r
"Korea, Rep.","KOR","1","2.5","1990",\r
`;
const lineCount = (text) => text.split(/\r\n|\r|\n/).length - (/[\r\n]$/.test(text) ? 1 : 0);
const sum = (counts) => Object.values(counts).reduce((a, b) => a + b);

// Each gives the names, and then the rows between semicolons.
test.each([
  ['user,items,n\nu,"101;102;103",3\nw,"104;105;106",4\n', {}, 'n', '3; 4'],
  ['id,codes,score\n1,10|20|30,5\n2,11|21|31,6\n', {}, 'id score', '1 5; 2 6'],
  ['id,tags,n\n1,1 2 3,5\n2,4 5 6,7\n', {}, 'id n', '1 5; 2 7'],
  ['id\tv\n1\t1,2,3\n2\t4,5,6\n', {}, 'id', '1; 2'],
  ['measure,a\nSales,10\n% growth,3\n# of shops,5\n', {}, 'a', '10; 3; 5'],
  ['% growth,3\nCost,5\nTax,7', {}, 'column2', '3; 5; 7'],
  ['m,a\n% growth,3\n% share,5\n', {}, 'a', '3; 5'],
  ['a;b\n1;2\n#WERT!;#NV\n4;5\n', {}, 'a b', '1 2; NaN NaN; 4 5'],
  ['%RH,temp\n50,20\n55,21\n', {}, '%RH temp', '50 20; 55 21'],
  ['%RH;y\n;kg\nA;1\nB;2', {}, 'y', '1; 2'],
  ['# t,v\n0,1.5\n1,2.5\n', {}, 't v', '0 1.5; 1 2.5'],
  ['# run 5\n# t v\n# s V\n0,1.5\n', { header: true }, 't v', '0 1.5'],
  ['# t,v\n0,1.5\n', { comment: '#' }, 'column1 column2', '0 1.5'],
  ['# My data\n1 2\n', {}, 'column1 column2', '1 2'],
  ['name,code,2019,2020\nA,a,1.5,2.5\nB,b,4.5,6.5\n', {}, '2019 2020', '1.5 2.5; 4.5 6.5'],
  ['sample,412.5,443\nA,0.1,0.5\nB,0.2,0.1\n', {}, '412.5 443', '0.1 0.5; 0.2 0.1'],
  [WORLD_BANK, {}, '1960 1961 1962', 'NaN 4.5 7; 1 2.5 1990'],
  [',0\n0,1.5\n1,2.5\n', {}, 'column1 0', '0 1.5; 1 2.5'],
  [',v\n0,1.5\n1,2.5\n', { header: true }, 'column1 v', '0 1.5; 1 2.5'],
  ['a\n1.0\n""\n3.0\n', {}, 'a', '1; NaN; 3'],
  ['"x"\n1.5\n2 # fine\n', {}, 'x', '1.5; 2'],
  ['x\ty\ng1\t1.5\t10\ng2\t2.5\t20\n', {}, 'x y', '1.5 10; 2.5 20'],
  ['x,y\ng1,1.5,10\ng2,2.5,20\n', { header: true }, 'x y', '1.5 10; 2.5 20'],
  ['"x"\n"1" 1.5\n"2" 2.5\n', {}, 'column1 x', '1 1.5; 2 2.5'],
  [LABVIEW, { fill: true }, 'X_Value Voltage', '0 1.5; 0.001 2.5'],
  [LABVIEW, { fill: true, header: true }, 'X_Value Voltage', '0 1.5; 0.001 2.5'],
  ['Gain,Low\nMode,DC\n\nt,v\n0,1.5\n', {}, 't v', '0 1.5'],
  ['Gain,5,\nRate,100,\n,,\nname,v,w\nA,1.5,2\n', {}, 'v w', '1.5 2'],
  ['Gain,Low\nt,v\n0,1.5\n', { columns: ['v'] }, 'v', '1.5'],
  ['t,v\ns,V\n0,1.5\n', {}, 't v', '0 1.5'],
  ['| a | b |\n|---|---|\n| 1 | 2 |\n', {}, 'a b', '1 2'],
  ['0,1\n0.1,0.99\n0.2,0.95\n', {}, 'column1 column2', '0 1; 0.1 0.99; 0.2 0.95'],
  ['r,x\n0.5-100,2.5-114\n0.5-1.5,2\n', {}, 'x', '2.5e-114; 2'],
  [',a,a\n,mean,max\ncity,,\nBern,4,5\nOslo,2,3\n', {}, 'mean max', '4 5; 2 3'],
  [',a,b\n,sum,sum\ncity,,\nBern,4,5\nOslo,2,3\n', {}, 'a b', '4 5; 2 3'],
  [',a,b\n,min,max\ncity,,\nBern,4,5\n', { columns: ['b'], text: ['city'] }, 'b', '5'],
  [',,a,a\n,,min,max\ncity,year,,\nBern,2020,4,5\n', {}, 'year min max', '2020 4 5'],
  [',a,a\nyear,2020,2021\ncity,,\nBern,,4\nOslo,1,2\n', {}, '2020 2021', 'NaN 4; 1 2'],
  ['Price,Low,High\nTicker,X,X\nDate,,\n2024-01-01,1,3\n', { dates: ['Date'] }, 'Low High', '1 3'],
  [',a,b\n,kg,mm\ncity,,\nBern,4,5\n', {}, 'a b', '4 5'],
  ['t,a,b\ns,V,A\nRun 1,,\n0,1,2\n1,2,3\n', {}, 't a b', '0 1 2; 1 2 3'],
  ['Gain,Low\nMode,DC\nComment,\n\nt,v\n0,1.5\n', {}, 't v', '0 1.5'],
  ['Rain\n\n,a,a,\n,min,max,\ncity,,,\nBern,4,5,\nOslo,2,3,\n', {}, 'min max', '4 5; 2 3'],
  [',a,b\nOslo,1,2\nBern,,\nRome,3,4\n', {}, 'a b', '1 2; NaN NaN; 3 4'],
  ['k,a,b\n,kg,mm\nBern,,\nRome,3,4\n', {}, 'a b', 'NaN NaN; 3 4'],
  ['Operator,Kim\nGain,5\nRate,100\n\nt,v,w\n0,1,2\n1,2,3\n', {}, 't v w', '0 1 2; 1 2 3'],
  ['k,a\nA,1\nB,2\n\nk,x,y\nC,1,2\nD,3,4\n', { columns: ['y'] }, 'y', '2; 4'],
  ['#YY MM hh WSPD\n#yr mo hr m/s\n2024 1 6 5.5\n', {}, 'YY MM hh WSPD', '2024 1 6 5.5'],
  ['1,2\n3,4,5\n6', { fill: true }, 'column1 column2 column3', '1 2 NaN; 3 4 5; 6 NaN NaN'],
])('%j with %o', (text, options, names, rows) => {
  const table = io.parseTable(text, options);
  const found = table.matrix.toArray().map((row) => row.join(' '));
  expect([table.names.join(' '), found.join('; ')]).toEqual([names, rows]);
  expect(sum(table.layout.lines)).toBe(lineCount(text));
});

test.each([
  ['u,101;102;103,3\nw,104;105;106,4\n', { delimiter: ',' }, '3; 4'],
  ['1,10|20|30,5\n2,11|21|31,6\n', { delimiter: ',' }, '1 5; 2 6'],
  ['x\n1 234\n2 345\n', { delimiter: '' }, '1234; 2345'],
  ['m,a\nSales,1\n# units,3\n', { comment: '' }, '1; 3'],
  ['% by Kim\nm,a\nSales,1\n% Tax,3\n', { comment: '%' }, '1'],
  ['site,lead\nA,<0.01\nB,0.52\n', { missing: '<0.01' }, 'NaN; 0.52'],
  ['site,lead\nA,pending\nB,0.52\n', { missing: 'pending' }, 'NaN; 0.52'],
  ['lead\nND\n0.52\n', { missing: 'ND' }, 'NaN; 0.52'],
  ['item,sum\nA,(12.50)\nB,3\n', { formatted: true }, '-12.5; 3'],
  ['item,share\nA,12%\nB,3%\n', { formatted: true }, '0.12; 0.03'],
  ['New Town 12 1200\nOslo 5 700\nBern 9 1000\n', { skipLines: 1 }, '5 700; 9 1000'],
  ['400,410,420\n0.1,0.5,0.3\n0.2,0.1,0.6\n', { header: true }, '0.1 0.5 0.3; 0.2 0.1 0.6'],
  ['0,1,2\n0.5,0.3,0.2\n0.2,0.4,0.9\n', { header: false }, '0 1 2; 0.5 0.3 0.2; 0.2 0.4 0.9'],
  ['Time,Voltage\nfoo,bar\n0,1.5\n', { unitLines: 1 }, '0 1.5'],
  ['Rate;1000\nOperator;Kim\n\nA;1;5\nB;3;2\nC;2;4\n', { skipLines: 3 }, '1 5; 3 2; 2 4'],
  ['52,5604\n72,0452\n', { decimal: ',' }, '52.5604; 72.0452'],
  ['t\tv\tComment\n0\t1.5\n', { fill: true }, '0 1.5'],
  ['a,b\n1,2\n\nx,y,z\n1,2,3\n4,5,6\n', { skipLines: 3 }, '1 2 3; 4 5 6'],
  ['k,a\nA,1\nB,2\n\nk,x,y\nC,1,2\nD,3,4\n', { skipLines: 4 }, '1 2; 3 4'],
  ['k,a,b,c\nA,1,2,3\n\nx,y\n1,2\n3,4\n', { skipFooter: 3 }, '1 2 3'],
  ['k,a,\nA,1,\nB,2,\n,,\nk,x,y\nC,1,2\nD,3,4\n', { skipLines: 4 }, '1 2; 3 4'],
  ['k,a\nA,1\n,\nSource: a bank,\n', { skipFooter: 1 }, '1'],
  ['id,n\n9007199254740993,1\n', { roundIntegers: true }, '9007199254740992 1'],
])('%j is refused, and the message names %o', (text, options, rows) => {
  expect(() => io.parseTable(text)).toThrow(new RegExp(`^line \\d.*${Object.keys(options)}`));
  const found = io.parseTable(text, options).matrix.toArray();
  expect(found.map((row) => row.join(' ')).join('; ')).toBe(rows);
});

test('a refusal counts the lines to leave out', () => {
  const notes = 'k,a\nA,1\n,\n,\nData from database: WDI,\nLast Updated: 06/28/2024,\n';
  expect(() => io.parseTable(notes)).toFailWith('ERR_AMBIGUOUS', 'skipFooter: 2 ');
  expect(io.parseTable(notes, { skipFooter: 2 }).matrix.toArray()).toEqual([[1]]);
  const two = 'Sales\nk,a\nA,1\nB,2\n\nk,x,y\nC,1,2\nD,3,4\n';
  expect(() => io.parseTable(two, { skipLines: 1 })).toFailWith('ERR_AMBIGUOUS', 'skipLines: 5 ');
});

test('the result says what was decided and what was left out', () => {
  const text =
    'junk\nSales\n\n# by Kim\nday;shop;share;sum\n;;;€\n2024-01-31;"A\nB";5%;1,5\n;;;\n# late\n2024-02-01;C;7%;2\nTotal;;;3,5\n';
  const { titles, textColumns, layout } = io.parseTable(text, { skipLines: 1, skipFooter: 1 });
  expect([titles, textColumns]).toEqual([
    ['Sales', ';;;€'],
    ['day', 'shop', 'share'],
  ]);
  expect(layout).toEqual({
    delimiter: ';',
    decimal: ',',
    headerLine: 5,
    columns: ['day', 'shop', 'share', 'sum'],
    dateOrders: {},
    lines: { data: 3, header: 1, title: 2, comment: 2, blank: 2, skipped: 2 },
    comments: ['# by Kim', '# late'],
    hints: [expect.stringMatching(/"day".*dates/), expect.stringMatching(/"share".*formatted/)],
  });
});

test('a random table in a random dialect comes back or is refused, and 95% come back', () => {
  const [count, wrong] = [600, []];
  let read = 0;
  for (let seed = 0; seed < count; seed++) {
    const { text, rows, names } = randomTable(seed);
    try {
      const table = io.parseTable(text);
      const found = [table.matrix.toArray(), table.names, sum(table.layout.lines)];
      if (isDeepStrictEqual(found, [rows, names, lineCount(text)])) read++;
      else wrong.push(seed);
    } catch (error) {
      if (!/^ERR_(AMBIGUOUS|PARSE)$/.test(error.code) || !/option/.test(error.message)) throw error;
    }
  }
  expect(wrong).toEqual([]);
  expect(read).toBeGreaterThanOrEqual(0.95 * count);
});

test.each([
  [io.formatNpy([1.5, 2.5]), 'readNpy'],
  [io.formatNpz({ x: [1] }), 'readNpz'],
  [Buffer.from('BZh91AY&SY\x01\x02'), 'bzip2'],
  [io.formatBinary([1.5, 0.1, 7, 1e9]), 'binary'],
  [Buffer.from('[{"a": 1, "b": 2},\n{"a": 3, "b": 4}]'), 'JSON'],
])('what is no table is refused (%#)', (bytes, remedy) => {
  expect(() => io.readTable(bytes)).toFailWith('ERR_UNSUPPORTED', remedy);
});

test('a table may be wider than its sample', () => {
  const width = 30_000;
  const row = (cell) => Array.from({ length: width }, (_, k) => cell(k)).join(',');
  const text = [
    row((k) => `c${k}`),
    row((k) => (k === 20_000 ? 'x' : k)),
    row((k) => (k === 20_000 ? 'y' : -k)),
  ];
  const { matrix, names, textColumns } = io.parseTable(text.join('\n'));
  expect([matrix.rows, names.at(-1), matrix.get(1, width - 2), textColumns]).toEqual([
    2,
    'c29999',
    -29_999,
    ['c20000'],
  ]);
});
