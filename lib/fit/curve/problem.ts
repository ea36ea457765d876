// Checks the parameters and the data of a curve fit.
import { checkFinite, checkNumber } from '../../runtime/check.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import { copyOf, isRecord } from '../../runtime/vectors.js';
import type { CurveOptions } from './types.js';

/** The parameters. The method sees only the free ones, in this order. */
export class Parameters {
  readonly names: string[];
  readonly free: string[];
  readonly start: number[];
  readonly lower: number[];
  readonly upper: number[];
  readonly #values: Map<string, number>;
  readonly #record: Record<string, number>;

  constructor({ start, lower, upper, fixed = [] }: Partial<CurveOptions>) {
    if (!isRecord(start))
      failType('start', 'an object that names the parameters, such as { a: 1 }', start);
    if (!Array.isArray(fixed) && !isRecord(fixed))
      failType('fixed', 'a list of names or an object', fixed);
    const entries = (record: object, label: string) =>
      Object.entries(record).map(
        ([name, value]) => [name, checkFinite(value, `${label}.${name}`)] as const,
      );
    const kept = Array.isArray(fixed) ? [] : entries(fixed, 'fixed');
    this.#values = new Map([...entries(start, 'start'), ...kept]);
    this.names = [...this.#values.keys()];
    const held = new Set(
      this.#checkNames(Array.isArray(fixed) ? fixed : kept.map(([name]) => name), 'fixed'),
    );
    const [low, high] = [
      this.#bounds(lower, 'lower', -Infinity),
      this.#bounds(upper, 'upper', Infinity),
    ];
    for (const [name, value] of this.#values) {
      if (low(name) > high(name))
        fail(
          'ERR_INVALID_VALUE',
          `lower.${name} is ${low(name)}, above upper.${name}, which is ${high(name)}`,
        );
      const inside = Math.min(Math.max(value, low(name)), high(name));
      if (held.has(name) && inside !== value)
        fail('ERR_INVALID_VALUE', `${name} is fixed at ${value}, outside its bounds`);
      this.#values.set(name, inside);
    }
    this.free = this.names.filter((name) => !held.has(name) && low(name) < high(name));
    if (this.free.length === 0) fail('ERR_EMPTY', 'start must have a parameter that is not fixed');
    this.#record = Object.fromEntries(this.#values);
    this.start = this.free.map((name) => this.#values.get(name) as number);
    this.lower = this.free.map(low);
    this.upper = this.free.map(high);
  }

  /** All of them by name, with the free ones at x. */
  named(x: readonly number[]): Record<string, number> {
    const named = { ...this.#record };
    for (let j = 0; j < x.length; j++) named[this.free[j]] = x[j];
    return named;
  }

  #checkNames(names: readonly unknown[], label: string): string[] {
    for (const name of names) {
      if (!this.#values.has(name as string))
        fail(
          'ERR_INVALID_VALUE',
          `${label} has ${describe(name)}, which is not among the parameters in start`,
        );
    }
    return names as string[];
  }

  #bounds(given: unknown, label: string, none: number): (name: string) => number {
    if (given !== undefined && !isRecord(given))
      failType(label, 'an object with a bound for some parameters', given);
    const bounds = new Map(Object.entries(given ?? {}));
    for (const name of this.#checkNames([...bounds.keys()], label)) {
      const bound = checkNumber(bounds.get(name) ?? none, `${label}.${name}`);
      if (bound !== none) checkFinite(bound, `${label}.${name}`);
    }
    return (name) => (bounds.get(name) as number | undefined) ?? none;
  }
}

/** Copies of the data, by name. */
export interface Columns {
  values: Map<string, Float64Array | number>;
  /** Of the vectors, if there are any. */
  length: number | undefined;
}

/** Takes those of the `wanted` names that are there, or everything. */
export function checkColumns(data: unknown, wanted?: readonly string[], rows?: number): Columns {
  const record = isRecord(data) ? data : { x: data };
  const columns: Columns = { values: new Map(), length: rows };
  for (const name of wanted?.filter((key) => Object.hasOwn(record, key)) ?? Object.keys(record)) {
    const given = record[name];
    const value = typeof given === 'number' ? given : copyOf(given, name, columns.length);
    if (typeof value !== 'number') columns.length = value.length;
    columns.values.set(name, value);
  }
  return columns;
}
