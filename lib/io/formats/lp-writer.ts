// Writes the CPLEX LP format, in the subset that other solvers read too.
import type { Checked, QPProblem } from '../../optimize/qp/problem.js';
import { checkOptions } from '../../runtime/check.js';
import { describe, fail } from '../../runtime/errors.js';
import type { AsyncOptions } from '../../runtime/steps.js';
import type { Piece } from '../transport/sinks.js';
import { UPPER_SUFFIX } from './lp.js';
import { isName } from './lp-tokens.js';
import { checkNamed, type NamedProblem } from './named-problem.js';

const LINE_WIDTH = 100;
const PIECE_LENGTH = 2 ** 18;

/** Breaks long lines between words, since CPLEX limits their length. */
class Lines {
  readonly #pieces: string[] = [];
  #text = '';
  #width = 0;

  start(text: string): void {
    if (this.#text.length > PIECE_LENGTH) {
      this.#pieces.push(this.#text);
      this.#text = '';
    }
    this.#text += this.#width > 0 ? `\n${text}` : text;
    this.#width = text.length;
  }

  add(words: string): void {
    if (this.#width + words.length >= LINE_WIDTH) this.start('  ');
    this.#text += ` ${words}`;
    this.#width += words.length + 1;
  }

  addTerm(value: number, what: string): void {
    if (!Number.isFinite(value))
      fail('ERR_NOT_FINITE', `the coefficient of ${describe(what)} is ${value}`);
    const size = Math.abs(value) === 1 && what ? '' : `${Math.abs(value)} `;
    this.add(`${value < 0 ? '-' : '+'} ${size}${what}`.trimEnd());
  }

  finish(): Piece[] {
    return [...this.#pieces, `${this.#text}\n`];
  }
}

function writeObjective({ c, Q, offset }: Checked, columns: string[], lines: Lines): void {
  // With its zeros, the objective declares all the variables in their order.
  for (const [j, name] of columns.entries()) lines.addTerm(c[j], name);
  const { i, j, values } = Q.toTriplets();
  if (values.length > 0) lines.add('+ [');
  for (const [k, value] of values.entries()) {
    if (i[k] === j[k]) lines.addTerm(value, `${columns[i[k]]}^2`);
    if (i[k] < j[k]) lines.addTerm(2 * value, `${columns[i[k]]} * ${columns[j[k]]}`);
  }
  if (values.length > 0) lines.add('] / 2');
  if (offset !== 0) lines.addTerm(offset, '');
}

function writeRows(problem: Checked, rows: string[], columns: string[], lines: Lines): void {
  const { pointers, indices, values } = problem.A.toCSR();
  const taken = new Set(rows);
  for (const [i, name] of rows.entries()) {
    const write = (label: string, limit: string) => {
      lines.start(` ${label}:`);
      for (let k = pointers[i]; k < pointers[i + 1]; k++)
        lines.addTerm(values[k], columns[indices[k]]);
      if (pointers[i] === pointers[i + 1] && columns.length > 0) lines.addTerm(0, columns[0]);
      lines.add(limit);
    };
    const [low, high] = [problem.rowLower[i], problem.rowUpper[i]];
    if (low === high) write(name, `= ${low}`);
    else if (high === Infinity) write(name, `>= ${low === -Infinity ? '-1e+30' : low}`);
    else if (low === -Infinity) write(name, `<= ${high}`);
    else {
      const second = name + UPPER_SUFFIX;
      if (taken.has(second) || !isName(second))
        fail(
          'ERR_INVALID_VALUE',
          `the row ${describe(name)} has two limits, and cannot have the name ${describe(second)} for its second; rename it`,
        );
      write(name, `>= ${low}`);
      write(second, `<= ${high}`);
    }
  }
}

function writeVariables({ lower, upper, integer }: Checked, columns: string[], lines: Lines): void {
  const whole = Array.from(integer ?? []);
  const binary = new Set(whole.filter((j) => lower[j] === 0 && upper[j] === 1));
  const bounded = [...columns.keys()].filter(
    (j) => !binary.has(j) && (lower[j] !== 0 || upper[j] < Infinity),
  );
  if (bounded.length > 0) lines.start('Bounds');
  for (const j of bounded) {
    const [name, low, high] = [columns[j], lower[j], upper[j]];
    if (low === high) lines.start(` ${name} = ${low}`);
    else if (high < Infinity)
      lines.start(` ${low === -Infinity ? '-inf' : low} <= ${name} <= ${high}`);
    else lines.start(low === -Infinity ? ` ${name} free` : ` ${name} >= ${low}`);
  }
  const lists = { General: whole.filter((j) => !binary.has(j)), Binary: [...binary] };
  for (const [heading, list] of Object.entries(lists)) {
    if (list.length > 0) lines.start(heading);
    for (const j of list) lines.start(` ${columns[j]}`);
  }
}

export function lpPieces(given: QPProblem | NamedProblem, options?: AsyncOptions): Piece[] {
  checkOptions(options, ['signal']);
  const { problem, name, objective, rows, columns } = checkNamed(given, 'an LP file', isName);
  const lines = new Lines();
  if (name) lines.start(`\\Problem name: ${name}`);
  lines.start(problem.maximize ? 'Maximize' : 'Minimize');
  lines.start(` ${objective}:`);
  writeObjective(problem, columns, lines);
  lines.start('Subject To');
  writeRows(problem, rows, columns, lines);
  writeVariables(problem, columns, lines);
  lines.start('End');
  return lines.finish();
}
