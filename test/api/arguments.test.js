// What holds for every function: the forms of its arguments, and the refusal of others.
import { Bool, DateDay, Float16, Float32, Int64, makeVector, vectorFromArray } from 'apache-arrow';
import * as corvec from 'corvec';
import { describe, expect, test } from 'vitest';
import { publicItems } from '../../scripts/declarations.js';

const {
  correlation,
  covariance,
  CubicSpline,
  histogram,
  Matrix,
  MultivariateNormal,
  Random,
  SparseMatrix,
  SymmetricMatrix,
  vec,
} = corvec;
const ROWS = [
  [2, 1],
  [1, 3],
];
const KINDS = [Matrix, SymmetricMatrix, SparseMatrix];

test.each(KINDS)('%o takes nested arrays wherever it takes a matrix', (Kind) => {
  const a = Kind.from(ROWS);
  const plain = (result) => result?.toArray?.() ?? result;
  for (const name of [
    'add',
    'sub',
    'hadamard',
    'div',
    'dot',
    'matmul',
    'solve',
    'equals',
    'containsSupport',
    'congruence',
  ]) {
    if (a[name] && !(name === 'div' && Kind === SparseMatrix))
      expect(plain(a[name](ROWS)), name).toEqual(plain(a[name](Matrix.from(ROWS))));
  }
  expect(a.addScaled(2, ROWS).toArray()).toEqual([
    [6, 3],
    [3, 9],
  ]);
  expect(Kind.from(Matrix.from(ROWS)).toArray()).toEqual(ROWS);
});

describe('Arrow vectors and 64-bit integers', () => {
  const forms = {
    int64: BigInt64Array.of(1n, 2n, 6n),
    uint64: BigUint64Array.of(1n, 2n, 6n),
    'Arrow doubles': makeVector(Float64Array.of(1, 2, 6)),
    'Arrow int64': makeVector(BigInt64Array.of(1n, 2n, 6n)),
    'Arrow halves': vectorFromArray([1, 2, 6], new Float16()),
    'a slice of Arrow chunks': makeVector([Int32Array.of(9, 1), Int32Array.of(2, 6, 9)]).slice(
      1,
      4,
    ),
  };

  test.each(Object.entries(forms))('%s serve as vectors', (_name, x) => {
    expect([vec.mean(x), vec.dot(x, x), ...vec.add(x, 1), ...vec.compile('2 * x')({ x })]).toEqual([
      3, 41, 2, 3, 7, 2, 4, 12,
    ]);
    expect([
      ...Matrix.identity(3).solve(x),
      ...Matrix.from([x]).matmul(x),
      ...vec.take(vec.ramp(7), x),
    ]).toEqual([1, 2, 6, 41, 1, 2, 6]);
    expect([...histogram(x, { bins: 2 }).counts, new CubicSpline(x, x).evaluate(4)]).toEqual([
      2, 1, 4,
    ]);
    expect([...corvec.solveQP({ c: x, lower: x }).x]).toBeNear([1, 2, 6], 1e-6);
    expect(corvec.io.formatVector(x)).toBe(corvec.io.formatVector([1, 2, 6]));
  });

  test('nulls are NaN, floats stay floats, and booleans are masks', () => {
    expect(vec.mul(vectorFromArray([1, null], new Float32()), 2)).toEqual(Float32Array.of(2, NaN));
    expect(vec.mean(vectorFromArray([4n, null], new Int64()), { skipNaN: true })).toBe(4);
    const flags = vectorFromArray([true, null, false], new Bool());
    expect([...vec.filter([7, 8, 9], flags)]).toEqual([7]);
    expect(() => vec.take([7, 8, 9], flags)).toFailWith('ERR_INVALID_TYPE', 'mask');
  });

  test('an owner keeps a copy of an Arrow vector', () => {
    const data = Float64Array.of(1, 2);
    const normal = new MultivariateNormal(makeVector(data), ROWS);
    data.fill(0);
    expect([...normal.mean]).toEqual([1, 2]);
  });

  test('a value that would be rounded is refused, and so is what is no number', () => {
    expect([...vec.neg(BigInt64Array.of(2n ** 62n, -(2n ** 53n), -5n))]).toEqual([
      -(2 ** 62),
      2 ** 53,
      5,
    ]);
    for (const x of [
      BigInt64Array.of(0n, 2n ** 53n + 1n),
      BigUint64Array.of(0n, 2n ** 64n - 1n),
      vectorFromArray([null, -(2n ** 53n) - 1n], new Int64()),
    ])
      expect(() => vec.sum(x)).toFailWith('ERR_OVERFLOW', 'x[1]');
    for (const x of [vectorFromArray(['a']), vectorFromArray([new Date(0)], new DateDay())])
      expect(() => vec.sum(x)).toFailWith('ERR_INVALID_TYPE', 'Arrow vector of');
  });
});

describe('options where none are taken', () => {
  const [a, s, sparse] = KINDS.map((Kind) => Kind.from(ROWS));
  const OWNERS = {
    ...corvec,
    Matrix: a,
    SymmetricMatrix: s,
    SparseMatrix: sparse,
    LU: a.lu(),
    QR: a.qr(),
    SVD: a.svd(),
    Cholesky: s.cholesky(),
    PivotedCholesky: s.cholesky({ pivot: true }),
    IndefiniteFactor: s.ldl(),
    SparseFactor: sparse.lu(),
    Filter: corvec.signal.butterworth(1, 0.5),
    FilterStream: corvec.signal.butterworth(1, 0.5).stream(),
    LinearFit: corvec.fit.linear([0, 1, 2], [0, 1, 3]),
    CurveFit: corvec.fit.curve('a * x', { x: [1, 2] }, [1, 3], { start: { a: 1 } }),
    Groups: corvec.groupBy([1]),
    PCA: corvec.pca(ROWS),
    KMeans: corvec.kMeans(ROWS, 1),
    Random: new Random(1),
    CubicSpline: new CubicSpline([0, 1], [0, 1]),
    MultivariateNormal: new MultivariateNormal([0, 0], ROWS),
  };

  const METHODS = publicItems().flatMap(({ name, signature, parameters }) => {
    const [owner, member] = name.split('.');
    const holder = signature.startsWith('static') ? { ...corvec }[owner] : OWNERS[owner];
    const isMethod =
      member !== undefined && member !== 'constructor' && typeof holder?.[member] === 'function';
    const refusesAt = async (place) => {
      const attempt = async () => holder[member](...Array(place), { method: 'x' });
      return (await attempt().catch((error) => error))?.message?.includes('takes no options');
    };
    return isMethod ? [{ name, parameters, refusesAt }] : [];
  });

  test('are refused by every method', async () => {
    const accepted = [];
    for (const { name, refusesAt } of METHODS) if (!(await refusesAt(12))) accepted.push(name);
    expect([accepted, METHODS.length > 400]).toEqual([[], true]);
  });

  test('are not mistaken for options that a method declares', async () => {
    const refused = [];
    for (const { name, parameters, refusesAt } of METHODS) {
      for (const [k, parameter] of parameters.entries()) {
        // `...rest` stands for one optional argument and then the options.
        const place = parameter.startsWith('...') ? k + 1 : k;
        if (/options|Columns|Record|\{/i.test(parameter) && (await refusesAt(place)))
          refused.push(`${name}: ${parameter}`);
      }
    }
    expect(refused, 'a parameter with a default value hides those after it from `strict`').toEqual(
      [],
    );
  });

  test('are refused beside a signal, and by constructors', async () => {
    const options = { method: 'x' };
    const attempts = [
      () => a.solve([1, 2], options),
      () => a.solveAsync([1, 2], options),
      () => a.svd(options),
      () => a.inverse(options),
      () => a.inverseAsync(options),
      () => sparse.luAsync(options),
      () => vec.sortAsync([1], options),
      () => vec.sum([1], options),
      () => vec.exp([1], options),
      () => vec.nonzero([1], options),
      () => covariance(ROWS, options),
      () => correlation(ROWS, options),
      () => new Matrix(1, 1, [1], options),
      () => new SparseMatrix(1, 1, options),
      () => new MultivariateNormal([0, 0], ROWS, options),
      () => new Random(1).permutationAsync(2, options),
      () => a.cumsum({ by: 'row', ...options }),
    ];
    for (const attempt of attempts)
      expect(
        (await (async () => attempt())().catch((error) => error)).code,
        String(attempt),
      ).toMatch(/^ERR_INVALID/);
  });

  test('leave map’s index and array alone', () => {
    for (const name of [
      'sum',
      'mean',
      'min',
      'max',
      'norm',
      'normSquared',
      'argmin',
      'argmax',
      'std',
    ])
      expect(ROWS.map(vec[name])).toEqual(ROWS.map((row) => vec[name](row)));
    expect([ROWS].map(Matrix.from)).toEqual([a]);
    expect([ROWS].map(correlation)).toEqual([correlation(ROWS)]);
    expect([JSON.stringify(a)].map(corvec.io.restore)).toEqual([a]);
  });
});

test('errors name the remedy', () => {
  const m = Matrix.from(ROWS);
  expect(() => m.mean('column')).toFailWith('ERR_INVALID_TYPE', "mean({ by: 'column' })");
  expect(() => new Matrix([[1, 2]])).toFailWith('ERR_INVALID_TYPE', 'Matrix.from');
  expect(() => vec.exp(m)).toFailWith('ERR_INVALID_TYPE', "vec.compile('exp(x)')");
});
