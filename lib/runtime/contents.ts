// Comparisons and structuredClone see only an object's own enumerable properties, so to them an
// object that keeps its data in private fields looks like every other of its kind.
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
