// Reads linear, integer and quadratic programs in the MPS format, which with a matrix Q is also called QPS.
import { HUGE } from '../../optimize/limits.js';
import { checkBoolean, checkChoice, checkOptions } from '../../runtime/check.js';
import { describe, type ErrorCode, fail } from '../../runtime/errors.js';
import { type AsyncOptions, NEXT_TURN, type Steps } from '../../runtime/steps.js';
import type { SparseMatrix } from '../../sparse/sparse.js';
import { type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import { Entries } from './entries.js';
import { fixedFields, freeFields, VALUELESS_BOUNDS } from './mps-lines.js';

/** Options of `io.readMPS`. */
export interface MPSOptions extends TextOptions {
  /** By default free, or fixed if that fails. Only the fixed format allows spaces in names. */
  format?: 'free' | 'fixed';
  /** Reads integer variables as continuous ones, and semi-continuous ones, which are otherwise refused. */
  relaxIntegers?: boolean;
  /** For a file with several sets of right sides, ranges or bounds: those to read, from each section. */
  sets?: readonly string[];
}

/** A program from an MPS file. */
export interface MPS {
  /** For `solveQP`. Q and `integer` are there only if the file has them. */
  problem: Record<'c' | 'rowLower' | 'rowUpper' | 'lower' | 'upper', Float64Array> & {
    Q?: SparseMatrix;
    A: SparseMatrix;
    offset: number;
    maximize: boolean;
    integer?: Int32Array;
  };
  name: string;
  objectiveName: string;
  rowNames: string[];
  columnNames: string[];
  /** The names of the variables that `relaxIntegers` has relaxed. */
  relaxed: string[];
}

const DATA_SECTIONS = /^(ROWS|COLUMNS|RHS|RANGES|BOUNDS|QUADOBJ|QSECTION|QMATRIX)$/;
const OTHER_SECTIONS = /^(NAME|OBJSENSE?|OBJNAME|ENDATA)$/;
const UNSUPPORTED = /^(QCMATRIX|CSECTION|SOS|SETS|INDICATORS|LAZYCONS|USERCUTS|GENCONS|PWLOBJ)$/;
/** A second problem, or the quadratic cost that some old writers append to a linear program. */
const LOST_IN_TRAILER = /^(ROWS|QUADOBJ|QMATRIX|QSECTION)(\s*$|(?<=QSECTION)\s)/i;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const OBJECTIVE = -1;

/** Lines between two pauses of an async read. */
const BATCH = 4096;

class Parser {
  /** Where the current line starts. */
  start = 0;
  #section = '';
  #name = '';
  #objectiveName: string | undefined;
  #maximize = false;
  #isInteger = false;
  readonly #rows = new Map<string, number>();
  readonly #kinds: string[] = [];
  readonly #columns = new Map<string, number>();
  readonly #integers = new Set<string>();
  /** The names of each section's sets. */
  readonly #sets = new Map<string, Set<string>>();
  /** Columns that COLUMNS does not have, and where each first occurs. */
  readonly #undeclared = new Map<string, number>();
  readonly #squared = new Set<string>();
  readonly #given = {
    c: new Map<number, number>(),
    RHS: new Map<number, number>(),
    RANGES: new Map<number, number>(),
  };
  readonly #lower: (number | undefined)[] = [];
  readonly #upper: number[] = [];
  readonly #A = new Entries();
  #Q: Entries | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly isFixed: boolean,
    private readonly options: MPSOptions,
  ) {}

  *run(): Steps<MPS> {
    const { reader } = this;
    for (let count = 1; this.#section !== 'ENDATA'; count++) {
      this.start = reader.offset;
      if (reader.remaining === 0) this.#refuse('the file ends before ENDATA', 'ERR_TRUNCATED');
      const line = reader.line();
      // PuLP has only this comment to say so.
      if (this.#section === '' && /^\*SENSE:Maximize\s*$/.test(line)) this.#maximize = true;
      if (line[0] !== '*' && line.trim() !== '' && !this.#takeHeading(line)) this.#takeData(line);
      if (count % BATCH === 0) yield NEXT_TURN;
    }
    this.#checkNames();
    if (!reader.isShared) yield* this.#skipTrailer();
    return this.#result();
  }

  /** What follows ENDATA, such as notes or branching priorities, is no part of the problem. */
  *#skipTrailer(): Steps<void> {
    for (let count = 1; this.reader.remaining > 0; count++) {
      this.start = this.reader.offset;
      const heading = LOST_IN_TRAILER.exec(this.reader.line())?.[1];
      if (heading)
        this.#refuse(
          `the section ${heading} after ENDATA would be lost; a file holds one problem, all of it before ENDATA`,
        );
      if (count % BATCH === 0) yield NEXT_TURN;
    }
  }

  #refuse(reason: string, code: ErrorCode = 'ERR_PARSE'): never {
    return this.reader.refuse(code, reason, this.start);
  }

  #takeHeading(line: string): boolean {
    const word = /^\S*/.exec(line)?.[0] as string;
    if (word === '') return false;
    const [section, rest] = [word.toUpperCase(), line.slice(word.length).trim()];
    if (UNSUPPORTED.test(section))
      this.#refuse(
        `the section ${section} is not part of a linear or quadratic program`,
        'ERR_UNSUPPORTED',
      );
    // In the free format, data may start in the first column too.
    const isData = DATA_SECTIONS.test(section) && (rest === '' || section === 'QSECTION');
    if (!isData && !OTHER_SECTIONS.test(section)) return false;
    if (section === 'NAME' && this.#rows.size > 0) return false;
    this.#section = section;
    if (section === 'QSECTION' && rest !== '' && rest !== this.#objectiveName)
      this.#refuse(`the row ${describe(rest)} is quadratic`, 'ERR_UNSUPPORTED');
    if (section === 'NAME') this.#name = rest;
    else if (section.startsWith('OBJ') && rest !== '') this.#takeData(rest);
    return true;
  }

  #takeData(line: string): void {
    const section = this.#section;
    if (section === 'OBJNAME') this.#objectiveName = line.trim();
    else if (section.startsWith('OBJSENS')) this.#takeSense(line.trim());
    else if (!DATA_SECTIONS.test(section))
      this.#refuse(`a section such as ROWS was expected, but this is ${describe(line)}`);
    else if (section === 'COLUMNS' && line.includes("'MARKER'")) this.#takeMarker(line);
    else {
      const fields =
        (this.isFixed
          ? fixedFields(line)
          : freeFields(line, section, (name) => this.#columns.has(name))) ??
        this.#refuse(`${describe(line.trim())} does not have the fields of a line in ${section}`);
      if (section === 'ROWS') this.#takeRow(fields);
      else if (section === 'BOUNDS') this.#takeBound(fields);
      else {
        this.#takeValue(fields[1], fields[2], fields[3]);
        if (fields[4] || fields[5]) this.#takeValue(fields[1], fields[4], fields[5]);
      }
    }
  }

  #takeSense(word: string): void {
    if (!/^(MAX|MIN)(IMI[SZ]E)?$/i.test(word))
      this.#refuse(`the sense must be MAX or MIN, but is ${describe(word)}`);
    this.#maximize = /^MAX/i.test(word);
  }

  #takeMarker(line: string): void {
    if (!/'INT(ORG|END)'/.test(line))
      this.#refuse('this marker is not for integers', 'ERR_UNSUPPORTED');
    this.#isInteger = line.includes("'INTORG'");
  }

  #takeRow([code, name]: string[]): void {
    const kind = code.toUpperCase();
    if (!/^[NLGE]$/.test(kind))
      this.#refuse(`a row must be N, L, G or E, but is ${describe(code)}`);
    if (this.#rows.has(name)) this.#refuse(`the row ${describe(name)} has been given before`);
    if (kind === 'N') this.#objectiveName ??= name;
    this.#rows.set(name, name === this.#objectiveName ? OBJECTIVE : this.#kinds.push(kind) - 1);
  }

  #number(text: string, mayBeInfinite: boolean): number {
    let value = NUMBER.test(text) ? Number(text.replace(/d/i, 'e')) : NaN;
    if (mayBeInfinite && (Math.abs(value) >= HUGE || /^[+-]?inf(inity)?$/i.test(text)))
      value = text[0] === '-' ? -Infinity : Infinity;
    else if (!Number.isFinite(value)) this.#refuse(`${describe(text)} is not a finite number`);
    return value;
  }

  #column(name: string): number {
    if (!this.#columns.has(name)) {
      this.#columns.set(name, this.#columns.size);
      this.#undeclared.set(name, this.start);
    }
    return this.#columns.get(name) as number;
  }

  /** A misspelt column or set would change the problem. */
  #checkNames(): void {
    // HiGHS leaves a variable out of COLUMNS if only Q has it.
    for (const [name, start] of this.#undeclared) {
      if (this.#squared.has(name)) continue;
      this.start = start;
      this.#refuse(`there is no column ${describe(name)}`);
    }
    const { sets } = this.options;
    if (sets === undefined) return;
    const found = [...this.#sets.values()];
    for (const name of sets) {
      if (!found.some((names) => names.has(name)))
        fail('ERR_INVALID_VALUE', `sets has ${describe(name)}, but the file has no such set`);
    }
    for (const [section, names] of this.#sets) {
      if (!names.has('') && !sets.some((name) => names.has(name)))
        fail(
          'ERR_INVALID_VALUE',
          `sets must also name a set of ${section}, such as ${describe([...names][0])}`,
        );
    }
  }

  /** Whether a line of this set is to be read. */
  #isChosen(set: string): boolean {
    const names = this.#sets.get(this.#section) ?? new Set();
    this.#sets.set(this.#section, names.add(set));
    if (this.options.sets) return set === '' || this.options.sets.includes(set);
    const [first] = names;
    if (first !== set)
      this.#refuse(
        `${this.#section} has the sets ${describe(first)} and ${describe(set)}; list those to read in the option sets`,
        'ERR_AMBIGUOUS',
      );
    return true;
  }

  #takeValue(owner: string, name: string, text: string): void {
    const section = this.#section;
    if (section[0] === 'Q') {
      const [i, j, value] = [this.#column(owner), this.#column(name), this.#number(text, false)];
      if (i === j) this.#squared.add(name);
      this.#Q ??= new Entries();
      this.#Q.add(i, j, value);
      if (section !== 'QMATRIX' && i !== j) this.#Q.add(j, i, value);
      return;
    }
    const row = this.#rows.get(name) ?? this.#refuse(`there is no row ${describe(name)}`);
    const value = this.#number(text, section !== 'COLUMNS' && row !== OBJECTIVE);
    const setOnce = (values: Map<number, number>, key: number) =>
      values.has(key)
        ? this.#refuse(`the row ${describe(name)} has been given a value before`)
        : values.set(key, value);
    if (section !== 'COLUMNS') {
      if (this.#isChosen(owner)) setOnce(this.#given[section as 'RHS' | 'RANGES'], row);
      return;
    }
    if (!this.#columns.has(owner)) this.#columns.set(owner, this.#columns.size);
    if (this.#isInteger) this.#integers.add(owner);
    if (row === OBJECTIVE) setOnce(this.#given.c, this.#column(owner));
    else this.#A.add(row, this.#column(owner), value);
  }

  #takeBound([code, set, name, text]: string[]): void {
    const kind = code.toUpperCase();
    if (!/^(LO|UP|FX|FR|MI|PL|BV|LI|UI|SC|SI)$/.test(kind))
      this.#refuse(`${describe(code)} is no type of bound`);
    const j = this.#column(name);
    const value = VALUELESS_BOUNDS.includes(kind) ? NaN : this.#number(text ?? '', true);
    if (!this.#isChosen(set)) return;
    if (/BV|LI|UI|SC|SI/.test(kind)) this.#integers.add(name);
    if (/LO|LI|FX/.test(kind)) this.#lower[j] = value;
    if (/UP|UI|FX|SC|SI/.test(kind)) this.#upper[j] = value;
    if (/FR|MI/.test(kind)) this.#lower[j] = -Infinity;
    if (/FR|PL/.test(kind)) this.#upper[j] = Infinity;
    if (kind === 'BV') [this.#lower[j], this.#upper[j]] = [0, 1];
    if (/SC|SI/.test(kind)) this.#semicontinuous.push(j);
  }

  /** These are 0 or within their bounds. */
  readonly #semicontinuous: number[] = [];

  #rowLimits(row: number): [number, number] {
    const [kind, side, range] = [
      this.#kinds[row],
      this.#given.RHS.get(row) ?? 0,
      this.#given.RANGES.get(row),
    ];
    if (kind === 'N') return [-Infinity, Infinity];
    const width = Math.abs(range ?? (kind === 'E' ? 0 : Infinity));
    const isUpper = kind === 'L' || (kind === 'E' && (range ?? 0) < 0);
    if (width === Infinity) return isUpper ? [-Infinity, side] : [side, Infinity];
    return isUpper ? [side - width, side] : [side, side + width];
  }

  #matrix(entries: Entries, rowNames: string[], columnNames: string[]): SparseMatrix {
    const twice = entries.repeated(rowNames.length, columnNames.length);
    if (twice)
      fail(
        'ERR_PARSE',
        `the entry of ${describe(columnNames[twice[1]])} and ${describe(rowNames[twice[0]])} is given twice`,
      );
    return entries.matrix(rowNames.length, columnNames.length);
  }

  #result(): MPS {
    const { relaxIntegers } = this.options;
    const columnNames = [...this.#columns.keys()];
    const refused = relaxIntegers ? [] : this.#semicontinuous.map((j) => columnNames[j]);
    if (refused.length > 0) {
      const names =
        refused.slice(0, 3).map(describe).join(', ') +
        (refused.length > 3 ? ` and ${refused.length - 3} more` : '');
      fail(
        'ERR_UNSUPPORTED',
        `there are semi-continuous variables: ${names}; relaxIntegers: true reads them as continuous`,
      );
    }
    const objectiveName = this.#objectiveName ?? '';
    if (objectiveName !== '' && !this.#rows.has(objectiveName))
      fail('ERR_PARSE', `there is no row ${describe(objectiveName)}, which OBJNAME names`);
    const rowNames = [...this.#rows.keys()].filter((name) => this.#rows.get(name) !== OBJECTIVE);
    const relaxed = relaxIntegers ? [...this.#integers] : [];
    const integer = Int32Array.from(relaxIntegers ? [] : this.#integers, (name) =>
      this.#column(name),
    ).sort();
    const limits = rowNames.map((_, row) => this.#rowLimits(row));
    const upper = Float64Array.from(columnNames, (_, j) => this.#upper[j] ?? Infinity);
    // By custom, a negative upper bound alone frees the lower one.
    const lower = upper.map((high, j) => this.#lower[j] ?? (high < 0 ? -Infinity : 0));
    for (const j of this.#semicontinuous)
      [lower[j], upper[j]] = [Math.min(lower[j], 0), Math.max(upper[j], 0)];
    const problem = {
      ...(this.#Q && { Q: this.#matrix(this.#Q, columnNames, columnNames) }),
      c: upper.map((_, j) => this.#given.c.get(j) ?? 0),
      offset: 0 - (this.#given.RHS.get(OBJECTIVE) ?? 0),
      maximize: this.#maximize,
      A: this.#matrix(this.#A, rowNames, columnNames),
      rowLower: Float64Array.from(limits, ([low]) => low),
      rowUpper: Float64Array.from(limits, ([, high]) => high),
      lower,
      upper,
      ...(integer.length > 0 && { integer }),
    };
    return { problem, name: this.#name, objectiveName, rowNames, columnNames, relaxed };
  }
}

export function* parseMPS(reader: Reader, given?: MPSOptions & AsyncOptions): Steps<MPS> {
  const options = checkOptions(given, [...TEXT_KEYS, 'format', 'relaxIntegers', 'sets']);
  const { format, relaxIntegers = false, sets } = options;
  if (format !== undefined) checkChoice(format, 'format', ['free', 'fixed']);
  checkBoolean(relaxIntegers, 'relaxIntegers');
  if (sets !== undefined && !Array.isArray(sets))
    fail('ERR_INVALID_TYPE', `sets must be an array of names, but is ${describe(sets)}`);
  yield* reader.startText(options);
  const { offset } = reader;
  let furthest: { start: number; error: unknown } | undefined;
  for (const isFixed of format ? [format === 'fixed'] : [false, true]) {
    const parser = new Parser(reader, isFixed, options);
    reader.offset = offset;
    try {
      return yield* parser.run();
    } catch (error) {
      if ((error as { code?: string })?.code !== 'ERR_PARSE') throw error;
      if (parser.start > (furthest?.start ?? -1)) furthest = { start: parser.start, error };
    }
  }
  throw furthest?.error;
}
