// Measures the transcendentals against the C library's long double functions.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { vec } from 'corvec';
import { root } from '../../../scripts/shell.js';
import { uniformSource } from '../../harness/data.js';

export const FUNCTIONS = [
  'exp',
  'expm1',
  'log',
  'log1p',
  'sin',
  'cos',
  'tan',
  'tanh',
  'erf',
  'pow',
  'atan2',
  'log2',
  'log10',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'erfc',
  'hypot',
  'lgamma',
] as const;
type Name = (typeof FUNCTIONS)[number];
type FloatClass = Float64ArrayConstructor | Float32ArrayConstructor;

const FORMATS = {
  Float64Array: { digits: 52, least: -1022, most: 1024 },
  Float32Array: { digits: 23, least: -126, most: 128 },
};
const formatOf = (Type: FloatClass) => FORMATS[Type.name as keyof typeof FORMATS];

function referenceProgram(): string {
  const [source, program] = [`${root}bench/areas/vector/reference.cpp`, `${root}build/reference`];
  if (!existsSync(program) || statSync(program).mtimeMs < statSync(source).mtimeMs) {
    // Tests at several SIMD levels may get here at once.
    execFileSync('c++', ['-O1', source, '-o', `${program}-${process.pid}`]);
    execFileSync('mv', [`${program}-${process.pid}`, program]);
  }
  return program;
}

/** Arguments of every magnitude, mixed with those where functions overflow, vanish or cancel. */
function sampler(Type: FloatClass): () => number {
  const random = uniformSource(7);
  const { digits, least, most } = formatOf(Type);
  const between = (low: number, high: number) => low + (high - low) * random();
  const near = (value: number) => value * (1 + between(-1, 1) * 2 ** between(-digits, -2));
  const kinds = [
    () => 2 ** between(least - digits, most),
    () => 2 ** between(-30, 30),
    () => between(0, 8),
    () => between(0, 1.5),
    () => between(0, 28),
    () => between(0, 1.1 * most * Math.LN2),
    () => near(1),
    () => near(most * Math.LN2),
    () => near(2 ** (most - 1) * 1.6),
    () => near(2 ** least),
    () => Math.round(between(0, 40)),
    () => (Math.round(2 ** between(0, 40)) * Math.PI) / 2,
  ];
  return () => (random() < 0.5 ? -1 : 1) * kinds[Math.floor(random() * kinds.length)]();
}

function ulps(got: number, nearest: number, rest: number, Type: FloatClass): number {
  const rounded = Type === Float32Array ? Math.fround(nearest) : nearest;
  if (Object.is(got, rounded) && (!Number.isFinite(got) || nearest === 0)) return 0;
  const unit = ({ digits, least }: typeof FORMATS.Float64Array) => {
    const exponent = Math.floor(Math.log2(Math.abs(nearest)));
    return 2 ** (Math.max(exponent - (2 ** exponent > Math.abs(nearest) ? 1 : 0), least) - digits);
  };
  const error = Math.abs(
    (got - nearest) / unit(formatOf(Type)) - (Type === Float64Array ? rest : 0),
  );
  return Number.isNaN(error) || Object.is(got, -rounded) ? Infinity : error;
}

/** For each argument pair, four numbers: x, y, the nearest double to the result, and the rest. */
function computeCases(name: Name, Type: FloatClass, count: number): Float64Array {
  const { digits, least, most } = formatOf(Type);
  const extremes = [2 ** (least - digits), (2 - 2 ** -digits) * 2 ** (most - 1)];
  const specials = [0, 0.5, 1, 2, 3, 2 ** 53, Infinity, NaN, ...extremes].flatMap((value) => [
    value,
    -value,
  ]);
  const pairs = new Type(2 * count).map(sampler(Type));
  pairs.set(specials.flatMap((x) => specials.flatMap((y) => [x, y])));
  const input = new Float64Array(pairs);
  return doubles(execFileSync(referenceProgram(), [name], { input, maxBuffer: Infinity }));
}

const doubles = (bytes: Buffer) => new Float64Array(new Uint8Array(bytes).buffer);

/** Stores the cases for a platform that cannot compile the reference, which then reads them. */
export function saveCases(folder: string, count: number): void {
  for (const Type of [Float64Array, Float32Array]) {
    for (const name of FUNCTIONS)
      writeFileSync(`${folder}/${name}-${Type.name}`, computeCases(name, Type, count));
  }
}

/** The largest error over `count` arguments and all pairs of special values, and where it is. */
export function worstError(name: Name, Type: FloatClass, count: number) {
  const saved = process.env.CORVEC_TEST_FILES;
  const cases = saved
    ? doubles(readFileSync(`${saved}/${name}-${Type.name}`))
    : computeCases(name, Type, count);
  const [x, y] = [0, 1].map((side) => new Type(count).map((_, i) => cases[4 * i + side]));
  const isBinary = name === 'pow' || name === 'atan2' || name === 'hypot';
  const got = isBinary ? vec[name](x, y) : vec[name](x);
  let worst = { ulps: 0, x: 0, y: 0, got: 0, exact: 0 };
  for (let i = 0; i < count; i++) {
    const error = ulps(got[i], cases[4 * i + 2], cases[4 * i + 3], Type);
    if (error > worst.ulps)
      worst = { ulps: error, x: x[i], y: y[i], got: got[i], exact: cases[4 * i + 2] };
  }
  return worst;
}
