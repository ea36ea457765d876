// Reads the CPLEX LP format, by recursive descent:
//
//     file       = sense [label] sum { heading { row | bound | name } } "End"
//     row        = [label] [number comparison] sum comparison number
//     bound      = name "free" | [number comparison] name [comparison number]
//     sum        = { sign (number | [number] name | "[" products "]" "/" "2") }
import { HUGE } from '../../optimize/limits.js';
import { checkBoolean, checkOptions } from '../../runtime/check.js';
import { describe } from '../../runtime/errors.js';
import { type AsyncOptions, NEXT_TURN, type Steps } from '../../runtime/steps.js';
import { type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import { Entries } from './entries.js';
import { isInfinity, type Section, sectionOf, type Token, Tokens } from './lp-tokens.js';
import type { MPS } from './mps.js';

/** Options of `io.readLP`. */
export interface LPOptions extends TextOptions {
  /** Reads integer and binary variables as continuous ones. */
  relaxIntegers?: boolean;
}

/** A program from an LP file. Its variables are in the order in which they first occur. */
export type LP = MPS;

/** Other solvers read no row with two limits, so the upper one is written as a row with this suffix. */
export const UPPER_SUFFIX = '~upper';

/** Terms and bounds between two pauses of an async read. */
const BATCH = 8192;

type Limits = [lower: number, upper: number];

interface Row {
  name: string | undefined;
  limits: Limits;
  /** Where its entries start. */
  start: number;
}

const MIRRORED: Record<string, string> = { '<=': '>=', '>=': '<=', '=': '=' };

class Parser {
  readonly #columns = new Map<string, number>();
  readonly #rows: Row[] = [];
  readonly #labels = new Set<string>();
  readonly #bounds = new Map<number, Limits>();
  readonly #integers = new Set<number>();
  readonly #binaries = new Set<number>();
  readonly #cost = new Entries();
  readonly #A = new Entries();
  readonly #Q = new Entries();
  #work = 0;

  constructor(private readonly tokens: Tokens) {}

  *run(relaxes: boolean, isShared: boolean): Steps<LP> {
    const { tokens } = this;
    if (!/^(max|min)(imi[sz]e|imum)?$/i.test(tokens.peek().text))
      this.#expected('Minimize or Maximize');
    const maximize = /^max/i.test(tokens.take().text);
    tokens.skip(':');
    const objectiveName = this.#label() ?? '';
    const offset = yield* this.#sum(this.#cost, 0);
    if (!this.#heading()) this.#expected('+, - or a section such as Subject To');

    for (let section = this.#heading(); section !== 'end'; section = this.#heading()) {
      const heading = tokens.take();
      tokens.skip(':');
      for (let isFirst = true; !this.#heading(); isFirst = false) {
        if (tokens.peek().kind === 'end') this.#expected('End');
        if (section === 'rows') yield* this.#row(isFirst);
        else if (section === 'bounds') this.#bound();
        else if (section === 'unsupported')
          this.#unsupported(`the section ${heading.text}`, heading.line);
        else this.#integer(section === 'binary');
        if (++this.#work % BATCH === 0) yield NEXT_TURN;
      }
    }
    tokens.take();
    if (!isShared && tokens.peek().kind !== 'end')
      tokens.refuse(`${describe(tokens.peek().text)} comes after End, and would be lost`);
    return this.#result(objectiveName, maximize, offset, relaxes);
  }

  #expected(what: string): never {
    const { kind, text, line } = this.tokens.peek();
    if (kind === 'end') this.tokens.refuse(`the text ends before ${what}`, line, 'ERR_TRUNCATED');
    const found = sectionOf(text) ? `the keyword ${describe(text)}` : describe(text);
    const after =
      line > this.tokens.lastLine && this.tokens.lastLine > 0
        ? ` after line ${this.tokens.lastLine}`
        : '';
    this.tokens.refuse(`${what} was expected${after}, but there is ${found}`);
  }

  #unsupported(what: string, line?: number): never {
    this.tokens.refuse(`${what} is not supported`, line, 'ERR_UNSUPPORTED');
  }

  /** The section that the next word starts. */
  #heading(): Section | undefined {
    return sectionOf(this.tokens.peek().text);
  }

  #isLabel(): boolean {
    const { tokens } = this;
    return tokens.peek().kind === 'name' && !this.#heading() && tokens.peek(1).text === ':';
  }

  #label(): string | undefined {
    if (!this.#isLabel()) return undefined;
    const { text, line } = this.tokens.take();
    this.tokens.take();
    if (this.#labels.has(text))
      this.tokens.refuse(`the name ${describe(text)} has been given to a row before`, line);
    this.#labels.add(text);
    return text;
  }

  #isVariable(): boolean {
    const { kind, text } = this.tokens.peek();
    if (kind !== 'name') return false;
    return !sectionOf(text) && !isInfinity(text) && this.tokens.peek(1).text !== ':';
  }

  #variable(): number {
    if (!this.#isVariable()) this.#expected('a variable');
    const { text } = this.tokens.take();
    if (!this.#columns.has(text)) this.#columns.set(text, this.#columns.size);
    return this.#columns.get(text) as number;
  }

  /**
   * A misspelt name among the bounds or the integers would change the problem. Solvers, however,
   * list their unused variables there.
   */
  #knownVariable(): number {
    const { text } = this.tokens.peek();
    if (this.#isVariable() && !this.#columns.has(text) && !this.tokens.isGenerated)
      this.tokens.refuse(
        `${describe(text)} is in neither the objective nor a constraint; if it is not misspelt, give it a cost of 0`,
      );
    return this.#variable();
  }

  #sign(): number {
    let sign = 1;
    while (this.tokens.peek().kind === 'sign') if (this.tokens.take().text === '-') sign = -sign;
    return sign;
  }

  /** Undefined if there is none. */
  #coefficient(): number | undefined {
    if (this.tokens.peek().kind !== 'number') return undefined;
    const { text, line } = this.tokens.take();
    return Number(text) < Infinity
      ? Number(text)
      : this.tokens.refuse(`${describe(text)} is not a finite number`, line);
  }

  #isLimit({ kind, text }: Token): boolean {
    return kind === 'number' || isInfinity(text);
  }

  #limit(): number {
    const sign = this.#sign();
    if (!this.#isLimit(this.tokens.peek()))
      this.#expected(this.#isVariable() ? 'a number (variables go on the left)' : 'a number');
    const size = Number(this.tokens.take().text);
    return sign * (size < HUGE ? size : Infinity) + 0;
  }

  /** Adds the terms to a row of `entries`, and returns the sum of the constants. */
  *#sum(entries: Entries, row: number): Steps<number> {
    const { tokens } = this;
    let constant = 0;
    for (let isFirst = true; isFirst || tokens.peek().kind === 'sign'; isFirst = false) {
      const isSigned = tokens.peek().kind === 'sign';
      const sign = this.#sign();
      const number = this.#coefficient();
      if (number === undefined && tokens.peek().text === '[') {
        if (entries !== this.#cost) this.#unsupported('a quadratic constraint');
        yield* this.#products(sign);
      } else if (this.#isVariable() || (number !== undefined && tokens.skip('*'))) {
        entries.add(row, this.#variable(), sign * (number ?? 1));
        if (/^[*^]$/.test(tokens.peek().text))
          tokens.refuse(
            'a number goes before its variable, and products of variables in [ … ] / 2',
          );
      } else if (number !== undefined) constant += sign * number;
      else if (isSigned) this.#expected('a number or a variable');
      if (++this.#work % BATCH === 0) yield NEXT_TURN;
    }
    return Number.isFinite(constant) ? constant : tokens.refuse('the constants overflow');
  }

  *#products(outerSign: number): Steps<void> {
    const { tokens } = this;
    const skipTwo = () =>
      tokens.peek().kind === 'number' && Number(tokens.peek().text) === 2 && tokens.take();
    tokens.take();
    for (let isFirst = true; !tokens.skip(']'); isFirst = false) {
      if (!isFirst && tokens.peek().kind !== 'sign') this.#expected('+, - or ]');
      const value = outerSign * this.#sign() * (this.#coefficient() ?? 1);
      const i = this.#variable();
      let j = i;
      if (tokens.skip('*')) j = this.#variable();
      else if (!(tokens.skip('^') && skipTwo())) this.#expected('^ 2, or * and a variable');
      this.#Q.add(i, j, value / 2);
      this.#Q.add(j, i, value / 2);
      if (++this.#work % BATCH === 0) yield NEXT_TURN;
    }
    if (!(tokens.skip('/') && skipTwo())) this.#expected('/ 2');
  }

  #comparison(): string {
    if (this.tokens.peek().kind !== 'comparison') this.#expected('+, -, <=, >= or =');
    return this.tokens.take().text;
  }

  /** The limit before an expression, as if it stood after it. */
  #leadingLimit(): [comparison: string, limit: number] | undefined {
    const signs = this.tokens.peek().kind === 'sign' ? 1 : 0;
    if (!this.#isLimit(this.tokens.peek(signs))) return undefined;
    if (this.tokens.peek(signs + 1).kind !== 'comparison') return undefined;
    const limit = this.#limit();
    return [MIRRORED[this.#comparison()], limit];
  }

  /** Applies one comparison, or the two sides of a range. */
  #restrict(limits: Limits, sides: [comparison: string, limit: number][]): Limits {
    const { tokens } = this;
    if (sides.length === 2 && (sides[0][0] === '=' || sides[0][0] !== MIRRORED[sides[1][0]]))
      tokens.refuse('a range needs two <= or two >=', tokens.lastLine);
    for (const [comparison, limit] of sides) {
      if (comparison !== '<=') limits[0] = limit;
      if (comparison !== '>=') limits[1] = limit;
    }
    if (limits[0] === Infinity || limits[1] === -Infinity)
      tokens.refuse('no number meets this infinite limit', tokens.lastLine);
    return limits;
  }

  *#row(isFirst: boolean): Steps<void> {
    const { tokens } = this;
    const { line, kind } = tokens.peek();
    const sharesLine = !isFirst && line === tokens.lastLine;
    const name = this.#label();
    // In "x <= 2 y" or "x <= 2 + y", the rest of the line must not pass for the start of a row.
    const refuseRest = () =>
      tokens.refuse('only one number may follow a comparison; variables go on the left', line);
    const mayBeRest = sharesLine && name === undefined;
    if (mayBeRest && kind === 'sign') refuseRest();

    const start = this.#A.i.length;
    const leading = this.#leadingLimit();
    const constant = yield* this.#sum(this.#A, this.#rows.length);
    if (mayBeRest && (tokens.peek().kind !== 'comparison' || tokens.peek().line > line))
      refuseRest();
    if (name === undefined && this.#A.i.length === start) this.#expected('a variable');
    if (leading && tokens.peek().kind !== 'comparison')
      tokens.refuse(
        'a constraint that starts with a limit needs a second one; else put the variables on the left',
        line,
      );
    const trailing: [string, number] = [this.#comparison(), this.#limit()];
    const [lower, upper] = this.#restrict(
      [-Infinity, Infinity],
      leading ? [leading, trailing] : [trailing],
    );
    const row: Row = { name, limits: [lower - constant, upper - constant], start };
    if (!this.#joinUpperLimit(row)) this.#rows.push(row);
  }

  /** Joins the two rows in which `writeLP` puts a range. The problem is the same either way. */
  #joinUpperLimit({ name, limits, start }: Row): boolean {
    const last = this.#rows.at(-1);
    if (!last || name !== `${last.name}${UPPER_SUFFIX}`) return false;
    const { i, j, values } = this.#A;
    const count = start - last.start;
    const isRepeat = (list: number[]) =>
      list.slice(start).every((entry, k) => entry === list[last.start + k]);
    if (limits[0] > -Infinity || last.limits[1] < Infinity) return false;
    if (i.length - start !== count || !isRepeat(j) || !isRepeat(values)) return false;
    last.limits[1] = limits[1];
    i.length = j.length = values.length = start;
    return true;
  }

  #bound(): void {
    const { tokens } = this;
    const leading = this.#leadingLimit();
    const j = this.#knownVariable();
    const sides = leading ? [leading] : [];
    if (tokens.peek().kind === 'comparison') sides.push([this.#comparison(), this.#limit()]);
    else if (!leading) {
      if (!/^free$/i.test(tokens.peek().text)) this.#expected('<=, >=, = or free');
      tokens.take();
      sides.push(['>=', -Infinity], ['<=', Infinity]);
    }
    this.#bounds.set(j, this.#restrict(this.#bounds.get(j) ?? [0, Infinity], sides));
  }

  #integer(isBinary: boolean): void {
    const j = this.#knownVariable();
    this.#integers.add(j);
    if (isBinary) this.#binaries.add(j);
  }

  #result(objectiveName: string, maximize: boolean, offset: number, relaxes: boolean): LP {
    const columnNames = [...this.#columns.keys()];
    const [n, rows] = [columnNames.length, this.#rows];
    const [c, lower] = [new Float64Array(n), new Float64Array(n)];
    const upper = new Float64Array(n).fill(Infinity);
    for (const [k, j] of this.#cost.j.entries()) c[j] += this.#cost.values[k];
    for (const [j, limits] of this.#bounds) [lower[j], upper[j]] = limits;
    for (const j of this.#binaries)
      [lower[j], upper[j]] = [Math.max(lower[j], 0), Math.min(upper[j], 1)];
    const integer = Int32Array.from(this.#integers).sort();
    const rowNames = rows.map(({ name }, i) => {
      let free = `R${i + 1}`;
      while (name === undefined && this.#labels.has(free)) free += '_';
      return name ?? free;
    });
    return {
      problem: {
        ...(this.#Q.i.length > 0 && { Q: this.#Q.matrix(n, n) }),
        c,
        offset,
        maximize,
        A: this.#A.matrix(rows.length, n),
        rowLower: Float64Array.from(rows, ({ limits }) => limits[0]),
        rowUpper: Float64Array.from(rows, ({ limits }) => limits[1]),
        lower,
        upper,
        ...(integer.length > 0 && !relaxes && { integer }),
      },
      name: this.tokens.problemName,
      objectiveName,
      rowNames,
      columnNames,
      relaxed: relaxes ? Array.from(integer, (j) => columnNames[j]) : [],
    };
  }
}

export function* parseLP(reader: Reader, given?: LPOptions & AsyncOptions): Steps<LP> {
  const options = checkOptions(given, [...TEXT_KEYS, 'relaxIntegers']);
  const relaxes = checkBoolean(options.relaxIntegers ?? false, 'relaxIntegers');
  yield* reader.startText(options);
  return yield* new Parser(new Tokens(reader)).run(relaxes, reader.isShared);
}
