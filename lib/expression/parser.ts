// Parses the text of vec.compile into a tree.
import { codedError } from '../runtime/errors.js';

export type Expression = { position: number } & (
  | { kind: 'number'; value: number }
  | { kind: 'variable'; name: string }
  | { kind: 'call'; name: string; args: Expression[] }
);

const MAX_DEPTH = 100;
const TOKEN =
  /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{ID_Start}_$][\p{ID_Continue}$]*|\*\*|[<>=!]=|&&|\|\||\S/gu;

const MAX_SOURCE_LENGTH = 100_000;

/** Left-associative operators, loosest first. */
const LEVELS: ReadonlyMap<string, string>[] = [
  { '||': 'logicalOr' },
  { '&&': 'logicalAnd' },
  { '==': 'equal', '!=': 'notEqual' },
  { '<': 'less', '<=': 'lessEqual', '>': 'greater', '>=': 'greaterEqual' },
  { '+': 'add', '-': 'sub' },
  { '*': 'mul', '/': 'div', '%': 'rem' },
].map((level) => new Map(Object.entries(level)));

const CONSTANTS = new Map([
  ['PI', Math.PI],
  ['Infinity', Infinity],
  ['NaN', NaN],
]);

/** Throws an error that shows the place in the source, and carries it as `position`. */
export function failAt(source: string, position: number, problem: string): never {
  const start = Math.max(0, position - 40);
  const excerpt = source.slice(start, position + 40).replace(/\s/g, ' ');
  const message = `${problem} at position ${position}\n  ${excerpt}\n  ${' '.repeat(position - start)}^`;
  throw Object.assign(codedError('ERR_EXPRESSION', message), { position });
}

class Parser {
  readonly #source: string;
  readonly #tokens: RegExpMatchArray[];
  #next = 0;
  #depth = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = [...source.matchAll(TOKEN)];
  }

  parse(): Expression {
    const tree = this.#conditional();
    return this.#text === '' ? tree : this.#unexpected('an operator');
  }

  get #text(): string {
    return this.#tokens[this.#next]?.[0] ?? '';
  }

  get #position(): number {
    return this.#tokens[this.#next]?.index ?? this.#source.length;
  }

  #accept(text: string): boolean {
    if (this.#text !== text) return false;
    this.#next++;
    return true;
  }

  #expect(text: string): void {
    if (!this.#accept(text)) this.#unexpected(`'${text}'`);
  }

  #unexpected(expected: string): never {
    const found = this.#text === '' ? 'the end' : `'${this.#text}'`;
    failAt(this.#source, this.#position, `expected ${expected} but found ${found}`);
  }

  #nested(parse: () => Expression): Expression {
    if (++this.#depth > MAX_DEPTH)
      failAt(this.#source, this.#position, `nesting passes ${MAX_DEPTH} levels`);
    const tree = parse();
    this.#depth--;
    return tree;
  }

  #conditional(): Expression {
    return this.#nested(() => {
      const condition = this.#binary(0);
      const position = this.#position;
      if (!this.#accept('?')) return condition;
      const ifTrue = this.#conditional();
      this.#expect(':');
      return {
        kind: 'call',
        name: 'select',
        args: [condition, ifTrue, this.#conditional()],
        position,
      };
    });
  }

  #binary(level: number): Expression {
    if (level === LEVELS.length) return this.#signed();
    let left = this.#binary(level + 1);
    for (let name = LEVELS[level].get(this.#text); name; name = LEVELS[level].get(this.#text)) {
      const position = this.#position;
      this.#next++;
      left = { kind: 'call', name, args: [left, this.#binary(level + 1)], position };
    }
    return left;
  }

  /** As in mathematics, -x ** 2 is -(x ** 2), and powers group from the right. */
  #signed(): Expression {
    const position = this.#position;
    const operand = () => this.#nested(() => this.#signed());
    if (this.#accept('+')) return operand();
    if (this.#accept('-')) return { kind: 'call', name: 'neg', args: [operand()], position };
    if (this.#accept('!')) return { kind: 'call', name: 'logicalNot', args: [operand()], position };
    const base = this.#primary();
    if (!this.#accept('**') && !this.#accept('^')) return base;
    return { kind: 'call', name: 'pow', args: [base, operand()], position };
  }

  #primary(): Expression {
    const text = this.#text;
    const position = this.#position;
    if (this.#accept('(')) {
      const inner = this.#conditional();
      this.#expect(')');
      return inner;
    }
    const value = /^\.?\d/.test(text) ? Number(text) : CONSTANTS.get(text);
    if (value === undefined && !/^[\p{ID_Start}_$]/u.test(text)) this.#unexpected('a value');
    this.#next++;
    if (value !== undefined) return { kind: 'number', value, position };
    if (!this.#accept('(')) return { kind: 'variable', name: text, position };
    const args = [this.#conditional()];
    while (this.#accept(',')) args.push(this.#conditional());
    this.#expect(')');
    return { kind: 'call', name: text, args, position };
  }
}

export function parse(source: string): Expression {
  if (source.length > MAX_SOURCE_LENGTH)
    throw codedError(
      'ERR_TOO_LARGE',
      `the formula has ${source.length} characters; the limit is ${MAX_SOURCE_LENGTH}`,
    );
  return new Parser(source).parse();
}
