// Comparisons and structuredClone see only an object's own enumerable properties, so to them an
// object that keeps its data in private fields looks like every other of its kind.
import type { inspect as inspectValue } from 'node:util';
import { elementType, type TypedArray } from './arrays.js';
import { className } from './errors.js';
import type { Snapshot } from './snapshot.js';

/** The key under which an object shows its data to comparisons. */
export const CONTENTS = Symbol('contents');

/** As a property's value, this makes structuredClone and postMessage throw, and name it. */
export const UNCLONEABLE = Symbol('this corvec object, unlike what io.snapshot gives,');

/** The same for an object with a state of its own, which is then equal to no other. */
export const uniqueMark = (): symbol => Symbol(UNCLONEABLE.description);

/** The method that gives an object's snapshot, with its arrays as arrays. */
export const FIELDS = Symbol('fields');

interface Restorable {
  [FIELDS](): Snapshot;
}

const SNAPSHOT_PROPERTY = {
  configurable: true,
  enumerable: true,
  get(this: Restorable): Snapshot {
    return this[FIELDS]();
  },
};

/** Gives the object the property `snapshot`, which comparisons read and which `io.restore` finds in a clone. */
export function showContents(object: Restorable): void {
  Object.defineProperty(object, 'snapshot', SNAPSHOT_PROPERTY);
}

/** The same fields, with each typed array among them converted. */
export function mapArrays<Fields extends object>(
  fields: Fields,
  convert: (array: TypedArray) => TypedArray,
): Fields {
  const entries = Object.entries(fields).map(([key, value]) => [
    key,
    elementType(value) === undefined ? value : convert(value),
  ]);
  return Object.fromEntries(entries);
}

/**
 * The method that gives a copy of an object's private fields. Jobs borrow the arrays themselves, so a
 * user who could reach one could free it under a job, by transferring it.
 */
export const COPY = Symbol('copy');

export const copyFields = <Fields extends object>(fields: Fields): Fields =>
  mapArrays(fields, (array) => array.slice());

const COPY_PROPERTY = {
  enumerable: true,
  get(this: { [COPY](): object }): object {
    return this[COPY]();
  },
};

/** Lets comparisons see that copy. */
export function showCopy(object: { [COPY](): object }): void {
  Object.defineProperty(object, CONTENTS, COPY_PROPERTY);
}

/** The key of the method that `console.log` calls. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

const HIDDEN_KEYS = ['uncloneable', 'snapshot'];

/** Makes a class's objects print their public fields, without the properties of this file. */
export function printPublicFields(owner: { prototype: object }): void {
  function value(
    this: object,
    depth: number | null,
    options: object,
    inspect: typeof inspectValue,
  ): string {
    const keys = Object.keys(this).filter((key) => !HIDDEN_KEYS.includes(key));
    const fields = Object.fromEntries(keys.map((key) => [key, Reflect.get(this, key)]));
    return `${className(this)} ${inspect(fields, { ...options, depth })}`;
  }
  Object.defineProperty(owner.prototype, INSPECT, { value, configurable: true, writable: true });
}
