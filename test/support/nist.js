// Reads the files of NIST's Statistical Reference Datasets.
import { readdirSync, readFileSync } from 'node:fs';
import { dataPath } from './data.js';

const numbersIn = (line) => line.trim().split(/\s+/).map(Number);

/** Each file's name, its lines, and its columns of data. */
export function nistSets(folder) {
  return readdirSync(dataPath(folder)).map((file) => {
    const lines = readFileSync(dataPath(`${folder}/${file}`), 'utf8').split(/\r?\n/);
    const rows = lines
      .slice(60)
      .filter((line) => line.trim())
      .map(numbersIn);
    const [y, ...xs] = rows[0].map((_, j) => rows.map((row) => row[j]));
    const fields = (pattern) =>
      lines.slice(0, 60).flatMap((line) => pattern.exec(line)?.slice(1).map(numbersIn) ?? []);
    return { name: file.replace('.dat', ''), y, xs, fields };
  });
}

/** The least number of digits in which the values agree with the certified ones. */
export function digits(values, certified) {
  return Math.min(
    ...certified.map(
      (wanted, j) => -Math.log10(Math.abs(values[j] - wanted) / (Math.abs(wanted) || 1)),
    ),
  );
}

const peak = (height, center, width) => `${height} * exp(-(x - ${center}) ** 2 / ${width} ** 2)`;
const wave = (a, b, period) =>
  `${a} * cos(2 * PI * x / ${period}) + ${b} * sin(2 * PI * x / ${period})`;
const cubics =
  '(b1 + b2 * x + b3 * x ** 2 + b4 * x ** 3) / (1 + b5 * x + b6 * x ** 2 + b7 * x ** 3)';

/** The nonlinear models, by a set's name with or without its number. */
export const MODELS = {
  Bennett: 'b1 * (b2 + x) ** (-1 / b3)',
  BoxBOD: 'b1 * (1 - exp(-b2 * x))',
  Chwirut: 'exp(-b1 * x) / (b2 + b3 * x)',
  DanWood: 'b1 * x ** b2',
  Eckerle: 'b1 / b2 * exp(-0.5 * ((x - b3) / b2) ** 2)',
  ENSO: `b1 + ${wave('b2', 'b3', 12)} + ${wave('b5', 'b6', 'b4')} + ${wave('b8', 'b9', 'b7')}`,
  Gauss: `b1 * exp(-b2 * x) + ${peak('b3', 'b4', 'b5')} + ${peak('b6', 'b7', 'b8')}`,
  Hahn: cubics,
  Kirby: '(b1 + b2 * x + b3 * x ** 2) / (1 + b4 * x + b5 * x ** 2)',
  Lanczos: 'b1 * exp(-b2 * x) + b3 * exp(-b4 * x) + b5 * exp(-b6 * x)',
  MGH09: 'b1 * (x ** 2 + x * b2) / (x ** 2 + x * b3 + b4)',
  MGH10: 'b1 * exp(b2 / (x + b3))',
  MGH17: 'b1 + b2 * exp(-x * b4) + b3 * exp(-x * b5)',
  Misra1a: 'b1 * (1 - exp(-b2 * x))',
  Misra1b: 'b1 * (1 - (1 + b2 * x / 2) ** -2)',
  Misra1c: 'b1 * (1 - (1 + 2 * b2 * x) ** -0.5)',
  Misra1d: 'b1 * b2 * x / (1 + b2 * x)',
  Nelson: 'b1 - b2 * x * exp(-b3 * x2)',
  Rat42: 'b1 / (1 + exp(b2 - b3 * x))',
  Rat43: 'b1 / (1 + exp(b2 - b3 * x)) ** (1 / b4)',
  Roszman: 'b1 - b2 * x - atan(b3 / (x - b4)) / PI',
  Thurber: cubics,
};

/** [1, 2] as { b1: 1, b2: 2 }. */
export const named = (values) => Object.fromEntries(values.map((value, j) => [`b${j + 1}`, value]));

export function nonlinearSets() {
  return nistSets('nist-nonlinear').map(({ name, y, xs: [x, x2], fields }) => {
    const rows = fields(/^\s*b\d+\s*=(.*)/);
    const [first, second, parameters, errors] = [0, 1, 2, 3].map((k) => rows.map((row) => row[k]));
    const formula = MODELS[name] ?? MODELS[name.replace(/\d$/, '')];
    const data = x2 ? { x, x2 } : { x };
    return {
      name,
      formula,
      data,
      y: name === 'Nelson' ? y.map(Math.log) : y,
      starts: [first, second],
      parameters,
      errors,
    };
  });
}
