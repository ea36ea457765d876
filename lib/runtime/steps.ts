// One mechanism for every sync call and its async twin. An operation is written once, as a
// generator that yields its native calls; run() makes them at once and runAsync() as jobs.
//
// runAsync() returns to the user at the first native call, having copied that call's inputs. Any
// later step must therefore use only data that the user cannot reach.
import { setMaxListeners } from 'node:events';
import type { TypedArray } from './arrays.js';
import { checkOptions } from './check.js';
import { fail, failType } from './errors.js';
import { startJob } from './jobs.js';
import { bindings, type Operation } from './native.js';

/** What every `…Async` function takes. */
export interface AsyncOptions {
  /** Drops the job if it is still queued, and stops a running one at its next step or tile. */
  signal?: AbortSignal;
}

/** Something to wait for: `now` does it synchronously and `later` off the event loop. */
export interface Step {
  now(): unknown;
  later(signal: AbortSignal | undefined): Promise<unknown>;
}

export type Steps<Result> = Generator<Step, Result, unknown>;

/** Lets the event loop run, in an async call. */
export const NEXT_TURN: Step = { now: () => {}, later: () => new Promise(setImmediate) };

const native = bindings<{ admitJob(): void }>();

type Own = readonly (TypedArray | undefined)[];

const NOTHING: Own = [];

class NativeCall<Args extends unknown[]> implements Step {
  constructor(
    private readonly operation: Operation<Args, unknown>,
    private readonly args: Args,
    private readonly own: Own,
  ) {}

  now(): unknown {
    return this.operation(...this.args);
  }

  later(signal: AbortSignal | undefined): Promise<unknown> {
    return startJob(this.operation, this.args, this.own, signal);
  }
}

/** A native call as a step: `const info = yield* call(native.factor, n, a)`. */
export function* call<Args extends unknown[], Result>(
  operation: Operation<Args, Result>,
  ...args: Args
): Steps<Result> {
  return (yield new NativeCall(operation, args, NOTHING)) as Result;
}

/** `call`, where a job uses the arrays `own` in place. No user may be able to reach them. */
export function* lend<Args extends unknown[], Result>(
  own: Own,
  operation: Operation<Args, Result>,
  ...args: Args
): Steps<Result> {
  return (yield new NativeCall(operation, args, own)) as Result;
}

/** The steps, with their result passed through `finish`. */
export function* andThen<Value, Result>(
  steps: Steps<Value>,
  finish: (value: Value) => Result,
): Steps<Result> {
  return finish(yield* steps);
}

/** The steps, and then those that follow from their result. */
export function* chain<Value, Result>(
  steps: Steps<Value>,
  next: (value: Value) => Steps<Result>,
): Steps<Result> {
  return yield* next(yield* steps);
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Settles as `promise` does, or rejects as soon as the signal aborts. */
export function abortable<Value>(
  promise: Value | PromiseLike<Value>,
  signal?: AbortSignal,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort, { once: true });
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** A user's function as a step. Only an async call waits for a promise. */
export function* callback<Value>(
  work: () => Value | PromiseLike<Value>,
  name: string,
): Steps<Value> {
  const now = () => {
    const value = work();
    if (!isPromise(value)) return value;
    value.then(undefined, () => {});
    fail('ERR_INVALID_TYPE', `${name} returned a promise, which only the …Async call waits for`);
  };
  return (yield { now, later: (signal) => abortable(work(), signal) }) as Value;
}

/** Several operations as one step. An async call runs them at once, and waits for all to end. */
export function* together<Result>(all: Steps<Result>[]): Steps<Result[]> {
  const later = async (signal?: AbortSignal) => {
    // One listener on the caller's signal serves any number of operations.
    const inner = new AbortController();
    const abort = () => inner.abort(signal?.reason);
    if (signal) setMaxListeners(0, inner.signal);
    signal?.addEventListener('abort', abort, { once: true });
    const outcomes = await Promise.allSettled(
      all.map((steps) => drive(steps, signal && inner.signal)),
    );
    signal?.removeEventListener('abort', abort);
    signal?.throwIfAborted();
    return outcomes.map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    });
  };
  return (yield { now: () => all.map(run), later }) as Result[];
}

export function run<Result>(steps: Steps<Result>): Result {
  let state = steps.next();
  while (!state.done) {
    let result: unknown;
    try {
      result = state.value.now();
    } catch (error) {
      state = steps.throw(error);
      continue;
    }
    state = steps.next(result);
  }
  return state.value;
}

function signalOf(options: AsyncOptions | undefined): AbortSignal | undefined {
  if (options !== undefined && (typeof options !== 'object' || options === null))
    failType('options', 'an object', options);
  const signal = options?.signal;
  if (signal === undefined || typeof signal?.throwIfAborted === 'function') return signal;
  failType('signal', 'an AbortSignal', signal);
}

/**
 * Rejects instead of throwing, with the signal's reason on an abort. `finally` blocks still run.
 */
export async function runAsync<Result>(
  steps: Steps<Result>,
  options?: AsyncOptions,
): Promise<Result> {
  const signal = signalOf(options);
  signal?.throwIfAborted();
  // Only here, so that a call that has begun is never refused half-way.
  native.admitJob();
  return drive(steps, signal);
}

async function drive<Result>(
  steps: Steps<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  let state = steps.next();
  while (!state.done) {
    let result: unknown;
    try {
      signal?.throwIfAborted();
      result = await state.value.later(signal);
    } catch (error) {
      state = steps.throw(error);
      continue;
    }
    state = steps.next(result);
  }
  return state.value;
}

/** `runAsync` for a function whose only option is the signal. */
export async function runAsyncPlain<Result>(
  steps: Steps<Result>,
  options?: AsyncOptions,
): Promise<Result> {
  return runAsync(steps, checkOptions(options, ['signal']));
}

/** The last arguments of a twin whose sync form ends in `out?`. */
export type OutAndOptions<Out> =
  [options?: AsyncOptions] | [out: Out | undefined, options?: AsyncOptions];

/** Runs the twin of a function that ends in `out?`, which its caller may leave out. */
export async function runAsyncWithOut<Out, Result>(
  rest: OutAndOptions<Out>,
  stepsFor: (out: Out | undefined) => Steps<Result>,
): Promise<Result> {
  const [first, second] = rest;
  const isOptions =
    typeof first === 'object' && first !== null && !('length' in first) && !('data' in first);
  if (!isOptions) return runAsyncPlain(stepsFor(first as Out | undefined), second);
  const options = checkOptions(first as AsyncOptions & { out?: Out }, ['out', 'signal']);
  return runAsync(stepsFor(options.out), options);
}
