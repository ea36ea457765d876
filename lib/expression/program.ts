// Turns an expression tree into the register program that native/vector/program.h describes.

import { OPERATIONS, opCode } from '../vector/native.js';
import { type Expression, failAt } from './parser.js';

export const REDUCTIONS = ['sum', 'min', 'max', 'norm', 'mean'] as const;
export type Reduction = (typeof REDUCTIONS)[number];

export interface Program {
  code: Int32Array;
  /** The inputs are the variables, then the constants. */
  variables: string[];
  constants: number[];
  reduction: Reduction | undefined;
  /** Whether the result comes from a comparison or a logical operator. */
  isMask: boolean;
}

const MAX_INPUTS = 256;
const MAX_REGISTERS = 64;
export const ALIASES = new Map([
  ['min', 'minimum'],
  ['max', 'maximum'],
  ['where', 'select'],
]);

const FUSED = new Map([
  ['add', 'addProduct'],
  ['sub', 'subProduct'],
]);

/** Slots get their numbers last, once the count of each kind is known. */
interface Slot {
  kind: 'variable' | 'constant' | 'register';
  index: number;
}

type Call = Extract<Expression, { kind: 'call' }>;

function reductionOf(tree: Expression): Reduction | undefined {
  if (tree.kind !== 'call' || tree.args.length !== 1) return undefined;
  return REDUCTIONS.find((name) => name === tree.name);
}

class Assembler {
  readonly variables: string[] = [];
  readonly constants: number[] = [];
  readonly #steps: { op: number; slots: Slot[] }[] = [];

  constructor(private readonly source: string) {}

  /** Emits the steps for `tree`, using only the registers from `free` up. */
  emit(tree: Expression, free: number): Slot {
    if (tree.kind === 'number') return this.#input('constant', this.constants, tree.value, tree);
    if (tree.kind === 'variable') return this.#input('variable', this.variables, tree.name, tree);
    if (free >= MAX_REGISTERS)
      this.#fail(tree, `more than ${MAX_REGISTERS} intermediate values are needed`);
    // A long sum is a deep chain of first arguments, so those are followed without recursion.
    const chain = [tree];
    for (let first = tree.args[0]; first.kind === 'call'; first = first.args[0]) chain.push(first);
    const innermost = this.emit(chain[chain.length - 1].args[0], free);
    return chain.reduceRight((first, call) => this.#emitCall(call, first, free), innermost);
  }

  code(): Int32Array {
    const inputs = this.variables.length + this.constants.length;
    const base = { variable: 0, constant: this.variables.length, register: inputs };
    const number = (slot?: Slot) => (slot ? base[slot.kind] + slot.index : 0);
    return Int32Array.from(
      this.#steps.flatMap(({ op, slots }) => [op, ...[0, 1, 2, 3].map((i) => number(slots[i]))]),
    );
  }

  #emitCall(call: Call, first: Slot, free: number): Slot {
    let op = this.#operation(call);
    const result: Slot = { kind: 'register', index: free };
    const operands = [first];
    const second = call.args[1];
    if (call.name === 'pow' && second.kind === 'number' && second.value === 2) {
      op = opCode('mul');
      operands.push(first);
    } else {
      // A sum takes in the product on its right, with the same roundings, and saves a pass.
      const fused =
        second?.kind === 'call' &&
        second.name === 'mul' &&
        second.args.length === 2 &&
        FUSED.get(call.name);
      if (fused) op = opCode(fused);
      for (const arg of fused ? second.args : call.args.slice(1)) {
        operands.push(
          this.emit(arg, free + operands.filter((slot) => slot.kind === 'register').length),
        );
      }
    }
    this.#steps.push({ op, slots: [result, ...operands] });
    return result;
  }

  #operation(call: Call): number {
    if (reductionOf(call))
      this.#fail(call, `the reduction ${call.name} must enclose the whole expression`);
    const operation = OPERATIONS.get(ALIASES.get(call.name) ?? call.name);
    if (!operation || [...FUSED.values()].includes(call.name))
      this.#fail(call, `unknown function '${call.name}'`);
    if (operation.arity === call.args.length) return operation.code;
    this.#fail(call, `${call.name} takes ${operation.arity} arguments but got ${call.args.length}`);
  }

  #input<Key>(kind: Slot['kind'], known: Key[], key: Key, tree: Expression): Slot {
    let index = known.findIndex((other) => Object.is(other, key));
    if (index < 0) index = known.push(key) - 1;
    if (this.variables.length + this.constants.length <= MAX_INPUTS) return { kind, index };
    this.#fail(tree, `there are more than ${MAX_INPUTS} variables and constants`);
  }

  #fail(tree: Expression, problem: string): never {
    failAt(this.source, tree.position, problem);
  }
}

export function assemble(source: string, tree: Expression): Program {
  const reduction = reductionOf(tree);
  let body = reduction ? (tree as Call).args[0] : tree;
  if (body.kind !== 'call') {
    // A program needs a step, and multiplying by 1 changes nothing.
    const { position } = body;
    body = {
      kind: 'call',
      name: 'mul',
      args: [body, { kind: 'number', value: 1, position }],
      position,
    };
  }
  const assembler = new Assembler(source);
  assembler.emit(body, 0);
  return {
    code: assembler.code(),
    variables: assembler.variables,
    constants: assembler.constants,
    reduction,
    isMask: /^(less|greater|equal|notEqual|is[A-Z]|logical)/.test(body.name),
  };
}
