import { Readable } from 'node:stream';
import { io, Matrix, MultivariateNormal, SparseMatrix, SymmetricMatrix } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const market = (kind, body) =>
  io.parseMatrixMarket(`%%MatrixMarket matrix ${kind}\r\n% note\r\n\r\n${body}`);

test("vectors follow OptiVec's rules", () => {
  expect(io.parseVector('1, 2.5;\t−3° 1e400 -1D400\r\n# note\n+inf 1e-400')).toEqual(
    Float64Array.of(1, 2.5, -3, Infinity, -Infinity, Infinity, 0),
  );
  expect(io.parseVector('1e39 0.1', { type: 'float32' })).toEqual(Float32Array.of(Infinity, 0.1));
  expect(io.parseVector('1,5 2', { decimal: ',' })).toEqual(Float64Array.of(1.5, 2));
  expect(io.parseVector('-128 127. 12.0', { type: 'int8' })).toEqual(Int8Array.of(-128, 127, 12));
  expect(io.parseVector('257 -1', { type: 'uint8', wrap: true })).toEqual(Uint8Array.of(1, 255));
  for (const text of ['0.3 0.5 1 2', '0.3, 0.5 1,2', '{0.3 0.5}, {1 2}', '( 0.3, 0.5 )(1,2)']) {
    expect(io.parseVector(text, { type: 'polar128' })).toEqual(Float64Array.of(0.3, 0.5, 1, 2));
  }
});

test.each([
  ['1\n1,234', {}, 'ERR_AMBIGUOUS', /line 2, column 1.*decimal/],
  ['1 2;;', {}, 'ERR_PARSE', 'column 3'],
  ['x 1', {}, 'ERR_PARSE', 'skipLines'],
  ['1 2      ', { length: 3 }, 'ERR_TRUNCATED', 'only 2'],
  ['1', { length: 2e9 }, 'ERR_TRUNCATED', 'bytes'],
  ['128', { type: 'int8' }, 'ERR_OVERFLOW', 'wrap'],
  ['-1', { type: 'uint32' }, 'ERR_OVERFLOW', 'wrap'],
  ['18446744073709551616', { type: 'uint64' }, 'ERR_OVERFLOW', 'wrap'],
  ['1.5', { type: 'int32' }, 'ERR_PARSE', 'integer'],
  ['1.000', { type: 'int32' }, 'ERR_PARSE', 'integer'],
  ['102', { type: 'int32', radix: 2 }, 'ERR_PARSE', 'radix 2'],
  ['(1 2) 3 4', { type: 'complex128' }, 'ERR_PARSE', 'brackets'],
  ['(1 2}', { type: 'complex128' }, 'ERR_PARSE', 'closed'],
  ['12.50\n3.00-\n', {}, 'ERR_AMBIGUOUS', /line 2.*formatted/],
  ['1\u202f234,5', { decimal: ',' }, 'ERR_AMBIGUOUS', 'thousands'],
  ['1 9007199254740993', {}, 'ERR_OVERFLOW', 'int64'],
  ['(1+2j)', {}, 'ERR_PARSE', 'complex128'],
  ['1+2', { type: 'complex128' }, 'ERR_PARSE', 'separate'],
  ['10.5-114', {}, 'ERR_PARSE', 'stray'],
  ['1 2 3', { type: 'complex64' }, 'ERR_TRUNCATED', 'number'],
])('the vector %j with %o is refused', (text, options, code, message) => {
  expect(() => io.parseVector(text, options)).toFailWith(code, message);
});

test("Fortran's long exponents and savetxt's complex numbers are read", () => {
  expect([...io.parseVector('2.5-114 -.25+101')]).toEqual([2.5e-114, -0.25e101]);
  expect([...io.parseVector('9007199254740993', { type: 'float64' })]).toEqual([2 ** 53]);
  const text = '# a b\n (1.0e+00+2.0e+00j)  (1.5-200j)\n (nan+infj),  (1.0+-200.5j)\n';
  expect([...io.parseMatrix(text, { type: 'complex128' }).data]).toEqual([
    1,
    2,
    1.5,
    -200,
    NaN,
    Infinity,
    1,
    -200.5,
  ]);
});

test('empty cells between tabs never shift a row, but tabs may align one', () => {
  expect(() => io.parseMatrix('1\t\t3\n\t5\t6\n')).toFailWith('ERR_AMBIGUOUS', /line 2.*readTable/);
  expect(() => io.parseMatrix('1\t2\t\n4\t\t6\n')).toFailWith('ERR_AMBIGUOUS', 'empty cells');
  for (const text of ['\t1\t\t2\n\t3\t\t4', '1\t\t2\n3.000000000\t4\n', '1\t2\t\n3\t4\n'])
    expect([...io.parseMatrix(text).data]).toEqual([1, 2, 3, 4]);
});

test("any text may follow the numbers of SDPA's header", () => {
  const text = '2=mDIM\n2 2 blocks\n(2, -1) -- 1st is full\n1.5 2;cost\n2 2 1 1 4\n1 1 1 2 3\n';
  const { c, F, blocks } = io.parseSDPA(text);
  expect([[...c], blocks, F[1].get(1, 0), F[2].get(2, 2), F[0].nonzeros]).toEqual([
    [1.5, 2],
    [2, -1],
    3,
    4,
    0,
  ]);
  expect(() => io.parseSDPA(text.replace('1.5 2', '1.5 2 3 '))).toFailWith(
    'ERR_PARSE',
    '2 numbers',
  );
});

test('every element type survives writing and reading, in any radix', () => {
  const arrays = {
    int8: fc.int8Array,
    uint8: fc.uint8Array,
    int16: fc.int16Array,
    uint16: fc.uint16Array,
    int32: fc.int32Array,
    uint32: fc.uint32Array,
    int64: fc.bigInt64Array,
    uint64: fc.bigUint64Array,
    float32: fc.float32Array,
    float64: fc.float64Array,
  };
  for (const [type, array] of Object.entries(arrays)) {
    const radices = type.startsWith('float') ? fc.constant(10) : fc.integer({ min: 2, max: 36 });
    fc.assert(
      fc.property(array(), radices, (x, radix) => {
        const text = io.formatVector(x, { radix });
        if (!type.startsWith('float'))
          expect(text).toBe([...x].map((value) => `${value.toString(radix)}\n`).join(''));
        expect([...io.parseVector(text, { type, radix })]).toEqual([...x]);
      }),
    );
  }
});

test('matrices take their shape from lines or from options', () => {
  const grid = { rows: 2, cols: 1, data: Float64Array.of(1, 2, 3, 4) };
  expect(
    io.parseMatrix(io.formatMatrix(grid, { type: 'complex128' }), { type: 'complex128' }),
  ).toEqual(grid);
  expect(io.parseMatrix('1 2 3\n4', { rows: 2, cols: 2 }).toArray()).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(() => io.parseMatrix('1 2 3\n4')).toFailWith('ERR_PARSE', /line 2.*rows and cols/);
  expect(io.formatMatrix([[Math.PI, 1e21]], { precision: 3 })).toBe('3.14 1e+21\n');
  expect(io.display([[1, 2, 3]], { width: 3, screenWidth: 6 })).toBe(
    'columns 0 to 1\n  1  2\ncolumns 2 to 2\n  3\n',
  );
  expect(() => io.formatOctave([1], { name: 'x; system("ls")' })).toFailWith(
    'ERR_INVALID_VALUE',
    'name',
  );
});

test('several objects are read in turn, and a failure keeps the place', async () => {
  const [s, p] = [
    new SymmetricMatrix(2, [1, 0.1, 3]),
    SparseMatrix.from([
      [0, 1e-300],
      [5, 0],
    ]),
  ];
  const text =
    io.formatSymmetric(s) +
    io.formatMatrixMarket(p) +
    io.formatSparse(p) +
    io.formatNormal(new MultivariateNormal([1, 2], s));
  const reader = await io.openAsync(Readable.from(text.match(/.{1,7}/gs)));
  expect(io.readSymmetric(reader)).toEqual(s);
  expect(io.readMatrixMarket(reader).equals(p)).toBe(true);
  expect(() => io.readNormal(reader)).toFailWith('ERR_PARSE', 'line 8');
  expect(io.readSparse(reader).equals(p)).toBe(true);
  expect(io.readNormal(reader).covariance).toEqual(s);
  expect(reader.done).toBe(true);
  expect(() => io.parseSymmetric(text)).toFailWith('ERR_PARSE', 'io.open');
});

test('Matrix Market files of every kind', () => {
  expect(market('array real skew-symmetric', '2 2\n-1').toArray()).toEqual([
    [0, 1],
    [-1, 0],
  ]);
  expect(market('array integer general', '2 2\n1\n2\n3\n4').toArray()).toEqual([
    [1, 3],
    [2, 4],
  ]);
  expect(market('Coordinate Pattern Symmetric', '2 2 2\n1 1\n% x\n2 1\n').toArray()).toEqual([
    [1, 1],
    [1, 0],
  ]);
  const { real, imag } = market('coordinate complex hermitian', '2 2 2\n1 1 5 0\n2 1 1D0 2\n');
  expect([real.toArray(), imag.toArray()]).toEqual([
    [
      [5, 1],
      [1, 0],
    ],
    [
      [0, -2],
      [2, 0],
    ],
  ]);

  for (const make of [(m) => m, (m) => m.toDense()]) {
    const back = (value, options) =>
      io.parseMatrixMarket(io.formatMatrixMarket(value, { comment: 'a\nb', ...options }));
    expect(
      back({ real: make(real), imag: make(imag) }, { symmetry: 'hermitian' }).imag.toArray(),
    ).toEqual(imag.toArray());
    expect(
      back(make(imag.scale(1e9)), { symmetry: 'skew-symmetric', field: 'integer' }).get(0, 1),
    ).toBe(-2e9);
    expect(() => back(make(imag), { symmetry: 'symmetric' })).toFailWith('ERR_NOT_SYMMETRIC');
  }
  const long = SparseMatrix.from(Matrix.identity(300).add(0.1));
  expect(io.parseMatrixMarket(io.formatMatrixMarket(long)).equals(long)).toBe(true);
});

test.each([
  ['coordinate real general', '2 2 9000000000\n1 1 1', 'ERR_TRUNCATED', 'promises'],
  ['coordinate real general', '2 2 2\n1 1 1.00000000', 'ERR_TRUNCATED', 'only 1'],
  ['array real general', '90000 90000\n1', 'ERR_TRUNCATED', 'bytes'],
  ['coordinate real general', '2 2 1\n1 1 1\n2 2 2', 'ERR_PARSE', 'line 6'],
  ['coordinate real general', '2 2 1\n0 1 1', 'ERR_PARSE', 'row must be'],
  ['coordinate real general', '2 2 1\n1 1.5 1', 'ERR_PARSE', 'column must be'],
  ['coordinate real general', '2 2 1\n1 1 1,5', 'ERR_PARSE', 'decimal point'],
  ['coordinate real general', '2 2 1\n1 1 1 1', 'ERR_PARSE', 'more numbers'],
  ['coordinate real general', '2 2\n1 1 1 1', 'ERR_PARSE', '3 sizes'],
  ['coordinate real symmetric', '2 2 2\n1 2 1\n2 1 1', 'ERR_AMBIGUOUS', 'general'],
  ['coordinate integer general', '1 1 1\n1 1 9007199254740993', 'ERR_OVERFLOW', 'exactly'],
  ['array integer general', '1 1\n9007199254740993', 'ERR_OVERFLOW', 'exactly'],
  ['coordinate quaternion general', '1 1 0', 'ERR_UNSUPPORTED', 'quaternion'],
])('a Matrix Market file %s with %j is refused', (kind, body, code, message) => {
  expect(() => market(kind, body)).toFailWith(code, message);
});
