import type { Checked, QPProblem } from '../../optimize/qp/problem.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { describe, fail } from '../../runtime/errors.js';
import type { AsyncOptions } from '../../runtime/steps.js';
import type { Piece } from '../transport/sinks.js';
import { fixedLine } from './mps-lines.js';
import { checkNamed, type NamedProblem } from './named-problem.js';

/** Options of `io.writeMPS`. */
export interface MPSFormat {
  /**
   * `'free'` keeps every digit. `'fixed'` rounds numbers to 12 characters and takes names of up to
   * 8; it is the default only if a name has a space.
   */
  format?: 'free' | 'fixed';
}

type Line = (code: string, name: string, other?: string, value?: number) => void;

const LINES_IN_PIECE = 4096;

const isName = (name: string) => !/^\s|\s$|[^\S ]|'MARKER'/.test(name);

function shortNumber(value: number): string {
  let text = String(value);
  for (let digits = 12; text.length > 12; digits--) {
    const plain = String(Number(value.toPrecision(digits))).replace(/^(-?)0\./, '$1.');
    const scientific = value.toExponential(digits - 1).replace('e+', 'e');
    text = plain.length <= scientific.length ? plain : scientific;
  }
  return text;
}

function writeBounds({ lower, upper, integer }: Checked, columns: string[], line: Line): void {
  const whole = new Set(integer);
  for (const [j, name] of columns.entries()) {
    const [low, high] = [lower[j], upper[j]];
    if (low === high) line('FX', 'BND', name, low);
    else if (low === -Infinity) line(high === Infinity ? 'FR' : 'MI', 'BND', name);
    else if (low !== 0 || high < 0) line('LO', 'BND', name, low);
    if (low !== high && high !== Infinity) line('UP', 'BND', name, high);
    // Some solvers take an integer column without an upper bound for a binary one.
    else if (whole.has(j) && high === Infinity && low > -Infinity) line('PL', 'BND', name);
  }
}

function writeSections(
  problem: Checked,
  [objective, rows, columns]: [string, string[], string[]],
  heading: (text: string) => void,
  line: Line,
): void {
  const { Q, c, offset, A, rowLower: low, rowUpper: high } = problem;
  // A range is added to the limit nearer to 0, so that it rounds the other one least.
  const kinds = rows.map((name, i) => {
    if (low[i] > high[i])
      fail(
        'ERR_INVALID_VALUE',
        `the limits of the row ${describe(name)} cross, which an MPS file cannot hold`,
      );
    if (low[i] === high[i]) return 'E';
    return high[i] === Infinity && low[i] === -Infinity
      ? 'N'
      : Math.abs(low[i]) <= Math.abs(high[i])
        ? 'G'
        : 'L';
  });
  if (problem.maximize) heading('OBJSENSE\n    MAX');
  heading('ROWS');
  line('N', objective);
  for (const [i, name] of rows.entries()) line(kinds[i], name);
  heading('COLUMNS');
  const { pointers, indices, values } = A.toCSC();
  const whole = new Set(problem.integer);
  const mark = (word: string) => heading(`    MARKER    'MARKER'                 '${word}'`);
  for (const [j, name] of columns.entries()) {
    if (whole.has(j) && !whole.has(j - 1)) mark('INTORG');
    if (c[j] !== 0 || pointers[j] === pointers[j + 1]) line('', name, objective, c[j]);
    for (let k = pointers[j]; k < pointers[j + 1]; k++) line('', name, rows[indices[k]], values[k]);
    if (whole.has(j) && !whole.has(j + 1)) mark('INTEND');
  }
  heading('RHS');
  if (offset !== 0) line('', 'RHS', objective, -offset);
  for (const [i, name] of rows.entries()) {
    const side = kinds[i] === 'L' ? high[i] : low[i];
    if (kinds[i] !== 'N' && side !== 0) line('', 'RHS', name, side);
  }
  const ranged = [...rows.keys()].filter((i) => low[i] < high[i] && high[i] - low[i] < Infinity);
  if (ranged.length > 0) heading('RANGES');
  for (const i of ranged) line('', 'RNG', rows[i], high[i] - low[i]);
  heading('BOUNDS');
  writeBounds(problem, columns, line);
  const { i, j, values: squares } = Q.toTriplets();
  if (squares.length > 0) heading('QUADOBJ');
  for (const [k, value] of squares.entries())
    if (i[k] <= j[k]) line('', columns[i[k]], columns[j[k]], value);
  heading('ENDATA');
}

export function mpsPieces(
  given: QPProblem | NamedProblem,
  options?: MPSFormat & AsyncOptions,
): Piece[] {
  const { format } = checkOptions(options, ['format', 'signal']);
  const {
    problem,
    name: title,
    objective,
    rows,
    columns,
  } = checkNamed(given, 'an MPS file', isName);
  const spaced = [objective, ...rows, ...columns].find((name) => name.includes(' '));
  const isFixed =
    checkChoice(format ?? (spaced ? 'fixed' : 'free'), 'format', ['free', 'fixed']) === 'fixed';
  if (spaced && !isFixed)
    fail(
      'ERR_INVALID_VALUE',
      `the name ${describe(spaced)} has a space, which only the fixed format allows`,
    );

  const pieces: string[] = [];
  let lines = [`NAME          ${title}`.trimEnd()];
  const add = (text: string) => {
    lines.push(text);
    if (lines.length < LINES_IN_PIECE && text !== 'ENDATA') return;
    pieces.push(`${lines.join('\n')}\n`);
    lines = [];
  };
  writeSections(problem, [objective, rows, columns], add, (code, name, other, value) => {
    const fields = other === undefined ? [code, name] : [code, name, other];
    if (value !== undefined && !Number.isFinite(value))
      fail('ERR_NOT_FINITE', `the entry of ${describe(name)} and ${describe(other)} is ${value}`);
    if (value !== undefined) fields.push(isFixed ? shortNumber(value) : String(value));
    add(
      fixedLine(fields) ??
        (isFixed
          ? fail(
              'ERR_INVALID_VALUE',
              `the fixed format takes names of up to 8 bytes, but there is ${describe(Buffer.byteLength(name) > 8 ? name : other)}`,
            )
          : ` ${code.padEnd(2)} ${fields.slice(1).join(' ')}`),
    );
  });
  return pieces;
}
