// Expressions as a graph in which equal parts are one node, so that a formula and its derivatives
// share their work.
import { opCode } from '../vector/native.js';
import type { Expression } from './parser.js';
import { ALIASES } from './program.js';

/** A node's number. Its operands have lower ones. */
export type Node = number;

type Entry =
  | { kind: 'number'; value: number }
  | { kind: 'scalar' | 'array'; index: number }
  | { kind: 'call'; name: string; args: Node[] };

/** The program that native/fit/formula.h describes. Its scalars are the inputs, then `constants`. */
export interface Listing {
  code: Int32Array;
  outputs: Int32Array;
  constants: number[];
}

export class Graph {
  readonly entries: Entry[] = [];
  readonly #known = new Map<string, Node>();
  readonly #isUniform: boolean[] = [];
  readonly #counts = { scalar: 0, array: 0 };
  readonly zero = this.number(0);
  readonly one = this.number(1);

  number(value: number): Node {
    return this.#intern(String(value), { kind: 'number', value }, true);
  }

  /** The next scalar or array among the program's inputs. */
  input(kind: 'scalar' | 'array'): Node {
    const index = this.#counts[kind]++;
    return this.#intern(`${kind} ${index}`, { kind, index }, kind === 'scalar');
  }

  /** Whether the node is the same in every row, and so costs nothing. */
  isUniform(node: Node): boolean {
    return this.#isUniform[node];
  }

  call(name: string, ...args: Node[]): Node {
    const simpler = this.#simplified(name, args);
    if (simpler !== undefined) return simpler;
    if (name === 'add' || name === 'mul') args.sort((a, b) => a - b);
    const isUniform = args.every((arg) => this.#isUniform[arg]);
    return this.#intern(`${name} ${args}`, { kind: 'call', name, args }, isUniform);
  }

  /** Adds a tree that `assemble` has accepted. */
  add(tree: Expression, variables: ReadonlyMap<string, Node>): Node {
    // A long sum is a deep chain of first arguments, so those are followed without recursion.
    const chain = [];
    let leaf = tree;
    for (; leaf.kind === 'call'; leaf = leaf.args[0]) chain.push(leaf);
    return chain.reduceRight(
      (first, { name, args }) =>
        this.call(
          ALIASES.get(name) ?? name,
          first,
          ...args.slice(1).map((arg) => this.add(arg, variables)),
        ),
      leaf.kind === 'number' ? this.number(leaf.value) : (variables.get(leaf.name) as Node),
    );
  }

  /** The steps that these outputs need. */
  listing(outputs: Node[]): Listing {
    const needed = new Set(outputs);
    for (const node of needed) {
      const entry = this.entries[node];
      if (entry.kind === 'call') for (const arg of entry.args) needed.add(arg);
    }
    const nodes = [...needed].sort((a, b) => a - b);
    const firstArray =
      this.#counts.scalar + nodes.filter((node) => this.entries[node].kind === 'number').length;
    const [slots, constants, code]: number[][] = [[], [], []];
    let next = firstArray + this.#counts.array;
    for (const node of nodes) {
      const entry = this.entries[node];
      if (entry.kind === 'call') {
        code.push(opCode(entry.name), ...[0, 1, 2].map((k) => slots[entry.args[k]] ?? 0));
        slots[node] = next++;
      } else if (entry.kind === 'number')
        slots[node] = this.#counts.scalar + constants.push(entry.value) - 1;
      else slots[node] = entry.index + (entry.kind === 'array' ? firstArray : 0);
    }
    return {
      code: Int32Array.from(code),
      outputs: Int32Array.from(outputs, (node) => slots[node]),
      constants,
    };
  }

  /** Only rules that round as the plain form does. */
  #simplified(name: string, [a, b]: Node[]): Node | undefined {
    const first = this.entries[a];
    if (name === 'neg' && first.kind === 'call' && first.name === 'neg') return first.args[0];
    if (name === 'neg' && first.kind === 'number' && a !== this.zero)
      return this.number(-first.value);
    if (name === 'mul' && a === this.one) return b;
    if (b === this.one && ['mul', 'div', 'pow'].includes(name)) return a;
    const second = this.entries[b];
    if (second?.kind !== 'number') return undefined;
    if (name === 'sub' && first.kind === 'number') return this.number(first.value - second.value);
    return name === 'pow' && second.value === 2 ? this.call('mul', a, a) : undefined;
  }

  #intern(key: string, entry: Entry, isUniform: boolean): Node {
    let node = this.#known.get(key);
    if (node === undefined) {
      node = this.entries.push(entry) - 1;
      this.#isUniform.push(isUniform);
      this.#known.set(key, node);
    }
    return node;
  }
}
