import { type Checked, checkProblem, type QPProblem } from '../../optimize/qp/problem.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import type { AsyncOptions } from '../../runtime/steps.js';
import type { Piece } from '../transport/sinks.js';
import { fixedLine } from './mps-lines.js';

/** A problem with its names, as `io.readMPS` gives it. Missing names are R1, R2… and C1, C2… */
export interface NamedProblem {
  problem: QPProblem;
  name?: string;
  objectiveName?: string;
  rowNames?: readonly string[];
  columnNames?: readonly string[];
}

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

function checkName(name: unknown, what: string): string {
  if (typeof name !== 'string') failType(what, 'a string', name);
  if (/^\s|\s$|[^\S ]|'MARKER'/.test(name))
    fail('ERR_INVALID_VALUE', `${what} is ${describe(name)}, which an MPS file cannot hold`);
  return name;
}

function checkNames(given: unknown, what: string, count: number, prefix: string): string[] {
  if (given === undefined) return Array.from({ length: count }, (_, k) => prefix + (k + 1));
  if (!Array.isArray(given)) failType(what, 'an array of strings', given);
  if (given.length !== count)
    fail('ERR_DIMENSION', `${what} must have length ${count}, but has length ${given.length}`);
  const names = Array.from(given, (name, k) => checkName(name, `${what}[${k}]`));
  if (names.includes('') || new Set(names).size < count)
    fail('ERR_DUPLICATE', `${what} must all differ, and none may be empty`);
  return names;
}

function shortNumber(value: number): string {
  let text = String(value);
  for (let digits = 12; text.length > 12; digits--) {
    const plain = String(Number(value.toPrecision(digits))).replace(/^(-?)0\./, '$1.');
    const scientific = value.toExponential(digits - 1).replace('e+', 'e');
    text = plain.length <= scientific.length ? plain : scientific;
  }
  return text;
}

function writeBounds({ lower, upper }: Checked, columns: string[], line: Line): void {
  for (const [j, name] of columns.entries()) {
    const [low, high] = [lower[j], upper[j]];
    if (low === high) line('FX', 'BND', name, low);
    else if (low === -Infinity) line(high === Infinity ? 'FR' : 'MI', 'BND', name);
    else if (low !== 0 || high < 0) line('LO', 'BND', name, low);
    if (low !== high && high !== Infinity) line('UP', 'BND', name, high);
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
  for (const [j, name] of columns.entries()) {
    if (c[j] !== 0 || pointers[j] === pointers[j + 1]) line('', name, objective, c[j]);
    for (let k = pointers[j]; k < pointers[j + 1]; k++) line('', name, rows[indices[k]], values[k]);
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
  if (Q.sub(Q.transpose()).norm() > 1e-12 * Q.norm())
    fail('ERR_NOT_SYMMETRIC', 'Q must be symmetric, with both triangles');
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
  const named =
    (given as NamedProblem)?.problem === undefined
      ? { problem: given as QPProblem }
      : (given as NamedProblem);
  const problem = checkProblem(named.problem);
  if (problem.cones.length > 0) fail('ERR_UNSUPPORTED', 'an MPS file cannot hold cones');
  const rows = checkNames(named.rowNames, 'rowNames', problem.A.rows, 'R');
  const columns = checkNames(named.columnNames, 'columnNames', problem.c.length, 'C');
  let objective = checkName(named.objectiveName || 'COST', 'objectiveName');
  for (let k = 1; rows.includes(objective); k++) objective = `COST${k}`;
  const spaced = [objective, ...rows, ...columns].find((name) => name.includes(' '));
  const isFixed =
    checkChoice(format ?? (spaced ? 'fixed' : 'free'), 'format', ['free', 'fixed']) === 'fixed';
  if (spaced && !isFixed)
    fail(
      'ERR_INVALID_VALUE',
      `the name ${describe(spaced)} has a space, which only the fixed format allows`,
    );

  const pieces: string[] = [];
  let lines = [`NAME          ${checkName(named.name ?? '', 'name')}`.trimEnd()];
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
