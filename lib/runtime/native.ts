import { loadAddon } from './load.js';

/** A native function that can also start as a job, which returns the job's number. */
export interface Operation<Args extends unknown[], Result = void> {
  (...args: Args): Result;
  start(...args: Args): number;
}

declare const opaque: unique symbol;

/** Native state that the garbage collector frees. */
export interface NativeObject<Kind extends string> {
  readonly [opaque]: Kind;
}

const addon = loadAddon() as { hooks?: unknown[] };

/** The addon holds its hooks weakly. This makes one live as long as any module uses the addon. */
export function keepAlive<Hook>(hook: Hook): Hook {
  addon.hooks = [...(addon.hooks ?? []), hook];
  return hook;
}

/** The addon, typed as the functions that one area uses. */
export function bindings<Functions>(): Functions {
  return addon as Functions;
}
