// Compiled by types.test.js, and never run.
import {
  type AnyVector,
  CubicSpline,
  complex,
  correlation,
  type FloatResult,
  fit,
  type GeneralizedFit,
  groupBy,
  histogram,
  hypothesis,
  io,
  kMeans,
  Matrix,
  Random,
  type ReduceLineOptions,
  SparseMatrix,
  SymmetricMatrix,
  signal,
  type VectorLike,
  vec,
} from 'corvec';

declare function postMessage(message: unknown, transfer: ArrayBuffer[]): void;
const is = <Type,>(_value: Type) => {};

let x = new Float64Array(4);
x = vec.add(x, 1);
x = Matrix.identity(4).solve(x);
x = histogram(x, { bins: 4 }).counts;
x = new Random(1).normal(4);
const r = vec.exp(x);
postMessage(r, [r.buffer]);
const product = Matrix.identity(2).matmul([[1], [2]]);
postMessage(product.data, [product.data.buffer]);
vec.add(x, 1, new Float64Array(new SharedArrayBuffer(32)));

let m = new Matrix(2, 2, x);
m = m.matmul(m).sub(m.mean({ by: 'column' }));
const single = new Matrix(2, 2, new Float32Array(4));
is<Matrix<Float32Array>>(single.sub(new Float32Array(2)).normalize({ by: 'row' }));
is<Matrix<Float32Array>>(Matrix.concatRows([single, single]));
is<Matrix<Float64Array>>(single.sub([1, 2]));
is<Matrix<Float64Array>>(new Matrix(1, 2, [1, 2]));
is<Float32Array>(vec.linspace(0, 1, 3, new Float32Array(3)));
is<Float32Array>(vec.filter(new Float32Array(1), [true]));
is<number>(m.std({ ddof: 0 }));
is<number>(m.mean({ skipNaN: true }));
is<Int32Array>(m.argmin({ by: 'row' }));
is<Matrix>(m.quantile([0, 1], { by: 'row' }));
is<Matrix>(vec.compile('x - m')({ x: m, m: [1, 2] }));
is<number>(vec.compile('sum(x)')({ x: m }));
is<Matrix>(m.eigen().vectors.real);
is<SymmetricMatrix>(SymmetricMatrix.identity(2).add(1));
is<number>(vec.sum(new BigInt64Array(1)));
is<number[]>([[1, 2]].map(vec.mean));
is<SparseMatrix>(io.restore('', SparseMatrix));
is<number>(io.restore('', CubicSpline).evaluate(0));
is<number>(io.readNpy('a.npy', { expect: 'matrix' }).rows);
is<Float32Array>(io.readNpy('a.npy', { expect: 'float32' }));
is<(x: VectorLike) => number>((x) => x[0] + vec.sum(x));

// @ts-expect-error
is<Float32Array>(vec.linspace(0, 1, 3));
// @ts-expect-error
is<Float32Array>(vec.ramp(3));
// @ts-expect-error
is<Matrix<Float32Array>>(new Matrix(2, 2));
// @ts-expect-error
is<Matrix<Float32Array>>(new Matrix(1, 2, [1, 2]));
// @ts-expect-error
is<Matrix<Float32Array>>(Matrix.concatRows([[[1]]]));
// @ts-expect-error
is<Matrix>(io.restore('', SparseMatrix));
// @ts-expect-error
is<Matrix>(m.eigen({ vectors: false }).vectors.real);
// @ts-expect-error
m.mean('column');
// @ts-expect-error
vec.sum('text');

const weather = io.readColumns('weather.csv');
const { city, rain } = weather.columns;
is<Float64Array>(groupBy(city).mean(vec.add(rain, 1)));
is<Matrix>(Matrix.fromColumns([rain, rain]));
is<string[]>(groupBy(['a']).keys);
is<Float64Array>(groupBy([1]).keys);
is<(string | number)[][]>(groupBy([city, rain]).keys);
is<string>(io.formatColumns(weather) + io.formatColumns({ city, rain, n: [1], s: ['a'] }));
is<Matrix<Float32Array>>(Matrix.from([[1]], { type: 'float32' }));
is<Matrix[]>([[[1]]].map(Matrix.from));
// @ts-expect-error
is<string[]>(groupBy(city).keys);
// @ts-expect-error
is<Float64Array>(rain);

is<number>(vec.compile(`\n  sum (x)`)({ x }));
is<number>(vec.compile('(max(hypot(x, 1) + minimum(x, (2))))')({ x }));
is<Float64Array>(vec.compile('max(x, 0)')({ x }));
is<Float64Array>(vec.compile('min(hypot(x, 1), 2) * 3')({ x }));
is<Float64Array>(vec.compile('minimum(x, 0) + summit')({ x, summit: 1 }));
is<Float64Array>(vec.compile('mean * (x + 1)')({ x, mean: 1 }));
is<number>(vec.mean([1, null], { skipNaN: true }));
is<Float32Array>(vec.concat([new Float32Array(1)]));
is<Float64Array>(vec.concat([new Float32Array(1), [1]]));
is<Float64Array>(complex.abs(m.eigen().values));
is<Float32Array>(complex.mul(new Float32Array(2), { real: 0, imag: 1 }));

// Options that are not written in the call still decide the result's type.
const lineMeans = <Options extends ReduceLineOptions>(options: Options) => m.mean(options);
is<Float64Array>(lineMeans({ by: 'row' }));
declare const unknownOptions: ReduceLineOptions;
// @ts-expect-error
is<number>(m.mean(unknownOptions));
// @ts-expect-error
m.mean({ by: 'row', skipNan: true });
// @ts-expect-error
histogram(x, { bins: 4, weight: x });
// @ts-expect-error
SymmetricMatrix.identity(2).eigen({ largest: 1, vector: false });
// @ts-expect-error
io.readNpy('a.npy', { expect: 'matrix', maxByte: 1 });

is<number>(correlation(x, rain) + hypothesis.tTest(x, 0).confidenceInterval.lower);
is<SymmetricMatrix[]>([m].map(correlation));
is<Matrix>(hypothesis.chiSquared([[1, 2]]).expected);
is<number>(fit.logistic({ city, rain }, [true]).coefficient('rain').pValue);
is<Float64Array>(io.restore<GeneralizedFit>('').predict({ city: 'Oslo', rain: 1 }));
is<Record<string, unknown>>(io.snapshot(fit.curve('a * x', x, x, { start: { a: 1 } })));

// Taking matrices has not changed what the functions of signals give for anything else.
const smooth = signal.butterworth(2, 0.1);
const untyped = JSON.parse('[]');
is<number>(smooth.apply(untyped, untyped)[0] + signal.rolling(untyped, untyped, 'mean')[0]);
export const smoothed = <X extends AnyVector>(values: X): FloatResult<X> => smooth.apply(values);
is<ReturnType<typeof signal.welch>>(signal.welch(x));
is<Float32Array>(signal.welch(single, { by: 'column' }).power.data);
is<Float64Array>(signal.convolve(single, [1, 2]).data);
is<Matrix>(smooth.apply([[1, 2]], { out: m }));
is<Float32Array>(kMeans(single, 1).centers.data);
