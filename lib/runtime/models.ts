// How a fitted model is saved. Its own fields are public, and its JSON shows them as plain arrays.
// What else it needs in order to predict is its state, which both saved forms carry:
//
//   io.snapshot(model)      { ...fields, corvec, version, ...state }
//   JSON.stringify(model)   { ...plain fields, snapshot: { corvec, version, ...state } }
import { elementType } from './arrays.js';
import { encoded, type Snapshot } from './snapshot.js';

/** The method that gives a model's kind and state, as `plainSnapshot` makes them. */
export const STATE = Symbol('state');

interface HasState {
  [STATE](): Snapshot;
}

/**
 * What `io.restore` passes to a model's maker, which must check it: the fields and the state. A
 * matrix is itself or its rows, a vector is a typed array or a list, and NaN may be null.
 */
// biome-ignore lint/suspicious/noExplicitAny: the makers check every field
export type SavedFields = Record<string, any>;

export const isModel = (value: unknown): value is HasState =>
  typeof (value as HasState | undefined)?.[STATE] === 'function';

/** An object's own fields, with vectors and matrices as arrays. */
export function plainFields(result: object): Record<string, unknown> {
  const plain = (value: { toArray?(): number[][] } | undefined) =>
    elementType(value) ? Array.from(value as Float64Array) : (value?.toArray?.() ?? value);
  return Object.fromEntries(Object.entries(result).map(([key, value]) => [key, plain(value)]));
}

/** What a model's `toJSON` returns. */
export function modelJSON(model: object): Record<string, unknown> {
  return { ...plainFields(model), snapshot: encoded((model as HasState)[STATE]()) };
}

export function modelSnapshot(model: HasState): Snapshot {
  return encoded({ ...model, ...model[STATE]() });
}
