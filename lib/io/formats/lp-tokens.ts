// The words of the CPLEX LP format. Line ends separate words, and have no other meaning here.
import { describe, type ErrorCode, fail } from '../../runtime/errors.js';
import type { Reader } from '../transport/cursor.js';

export interface Token {
  kind: 'number' | 'name' | 'sign' | 'comparison' | 'symbol' | 'end';
  /** A sign is + or -, and a comparison is <=, >= or =, however they were spelt. */
  text: string;
  line: number;
}

export type Section = 'rows' | 'bounds' | 'general' | 'binary' | 'unsupported' | 'end';

const HEADINGS: Record<Section, string[]> = {
  rows: ['subject to', 'such that', 'st', 'st.', 's.t.'],
  bounds: ['bounds', 'bound'],
  general: ['general', 'generals', 'gen', 'integer', 'integers'],
  binary: ['binary', 'binaries', 'bin'],
  unsupported: [
    'semi-continuous',
    'semi',
    'semis',
    'sos',
    'lazy constraints',
    'user cuts',
    'general constraints',
  ],
  end: ['end'],
};
const SECTIONS = new Map(
  Object.entries(HEADINGS).flatMap(([section, words]) =>
    words.map((word) => [word, section as Section]),
  ),
);

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const FIRST_LETTER = String.raw`\p{L}_!"#$%&?@'\x60{}|~`;
const LETTER = String.raw`${FIRST_LETTER}\p{M}\p{N}()/,.;`;
// Gurobi writes subscripts in brackets, which otherwise enclose the quadratic terms.
const NAME = String.raw`[${FIRST_LETTER}][${LETTER}]*(?:\[[${LETTER}:+\-]*\][${LETTER}]*)*`;
const HEADING = String.raw`(?:subject\s+to|such\s+that|semi-continuous|(?:lazy|general)\s+constraints|user\s+cuts)(?![${LETTER}])`;
const TOKEN = new RegExp(
  String.raw`\s*(?:(${NUMBER})|(${HEADING}|${NAME})|(<?->|[[\]^*/:])|([+\-−–])|([<>]=?|=[<>=]?|[≤≥])|\\.*|$)`,
  'iuys',
);
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');

/** The opening comments of the files that CPLEX, DOcplex, Gurobi, HiGHS, GLPK, PuLP and Pyomo write. */
const GENERATED =
  /^\\ ?(ENCODING=|LP format|File written by|This file has been generated|\*.*\*\\)/;

/** Longer names are refused by CPLEX too. */
const MAX_NAME_LENGTH = 255;

export const isInfinity = (word: string): boolean => /^inf(inity)?$/i.test(word);

export const sectionOf = (word: string): Section | undefined => SECTIONS.get(word.toLowerCase());

/** CPLEX takes `x/2`, `y)` and `z;` for names, but whoever types them means something else. */
function flawOf(name: string): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return `a name has at most ${MAX_NAME_LENGTH} characters`;
  if (!/[()/,;²]/.test(name)) return undefined;
  if (name.endsWith('²')) return 'the LP format writes x² as [ 2 x^2 ] / 2';
  if (/[,;]$/.test(name)) return 'the LP format has no commas or semicolons between its parts';
  if (/\/[\d.]*$/.test(name)) return 'the LP format has no division; write 0.5 x for x/2';
  if (name.split('(').length !== name.split(')').length)
    return 'the LP format has no parentheses around terms';
  return undefined;
}

/** Whether the word can name a row or a variable. */
export const isName = (word: string): boolean =>
  WHOLE_NAME.test(word) && !flawOf(word) && !sectionOf(word) && !isInfinity(word);

const HINTS: [RegExp, string][] = [
  [/^,\d/, '; a number has a decimal point, and no commas'],
  [/^[,;]/, '; it has no commas or semicolons between its parts'],
  [/^[()]/, '; it has no parentheses around terms'],
];

export class Tokens {
  /** From the comment in which CPLEX writes it. */
  problemName = '';
  /** Whether a program has written the text, so that no name is misspelt. */
  isGenerated = false;
  /** The line of the last token that was taken. */
  lastLine = 0;
  readonly #ahead: Token[] = [];
  #text = '';
  #place = 0;
  #line = 0;

  constructor(private readonly reader: Reader) {
    const before = reader.bytes.toString('latin1', 0, Math.min(reader.offset, 2 ** 28));
    for (const _ of before.matchAll(/\r\n?|\n/g)) this.#line++;
  }

  peek(distance = 0): Token {
    while (this.#ahead.length <= distance) this.#ahead.push(this.#scan());
    return this.#ahead[distance];
  }

  take(): Token {
    this.lastLine = this.peek().line;
    return this.#ahead.shift() as Token;
  }

  /** Takes the next token if it is this symbol. */
  skip(symbol: string): boolean {
    const isThere = this.peek().text === symbol;
    if (isThere) this.take();
    return isThere;
  }

  refuse(reason: string, line = this.peek().line, code: ErrorCode = 'ERR_PARSE'): never {
    fail(code, `line ${Math.max(line, 1)}: ${reason}`);
  }

  #scan(): Token {
    for (;;) {
      if (this.#place >= this.#text.length) {
        if (this.reader.remaining === 0) return { kind: 'end', text: '', line: this.#line };
        [this.#text, this.#place] = [this.reader.line(), 0];
        this.#line++;
        this.problemName ||= /^\\ ?Problem name:(.*)/.exec(this.#text)?.[1].trim() ?? '';
        this.isGenerated ||= this.lastLine === 0 && GENERATED.test(this.#text);
      }
      const token = this.#match();
      if (token) return token;
    }
  }

  /** Undefined for a comment, or at the end of the line. */
  #match(): Token | undefined {
    const line = this.#line;
    TOKEN.lastIndex = this.#place;
    const [, number, name, symbol, sign, comparison] = TOKEN.exec(this.#text) ?? this.#refuseRest();
    this.#place = TOKEN.lastIndex;
    if (number) {
      if (this.#text[this.#place] === '.')
        this.refuse(`${describe(number)} has a second point`, line);
      return { kind: 'number', text: number, line };
    }
    if (name) {
      const flaw = flawOf(name);
      if (flaw) this.refuse(`${describe(name)} is no name: ${flaw}`, line);
      return { kind: 'name', text: name.replace(/\s+/, ' '), line };
    }
    if (symbol?.endsWith('->'))
      this.refuse('an indicator constraint is not supported', line, 'ERR_UNSUPPORTED');
    if (symbol) return { kind: 'symbol', text: symbol, line };
    if (sign) return { kind: 'sign', text: sign === '+' ? '+' : '-', line };
    if (!comparison) return undefined;
    const text = /[<≤]/.test(comparison) ? '<=' : /[>≥]/.test(comparison) ? '>=' : '=';
    return { kind: 'comparison', text, line };
  }

  #refuseRest(): never {
    const rest = this.#text.slice(this.#place).trim();
    const hint = HINTS.find(([pattern]) => pattern.test(rest))?.[1] ?? '';
    this.refuse(`${describe(rest)} is not in the LP format${hint}`, this.#line);
  }
}
