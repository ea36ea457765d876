// Starts native calls as jobs, and settles their promises.
import type { TypedArray } from './arrays.js';
import { bindings, keepAlive, type Operation } from './native.js';
import { isShared } from './shared.js';

const native = bindings<{
  listenForJobs(listener: (id: number) => void): void;
  finishJob(id: number, ...args: unknown[]): unknown;
  /** Returns false if the job must first let go of what it has borrowed, and be finished. */
  cancelJob(id: number): boolean;
}>();

/** What to do when each open job ends. That also keeps the arrays alive which the job has borrowed. */
const waiting = new Map<number, () => void>();
let isListening = false;

/** `own` lists arguments that no user can reach, which the job uses in place. */
export function startJob<Args extends unknown[]>(
  operation: Operation<Args, unknown>,
  args: Args,
  own: readonly (TypedArray | undefined)[],
  signal: AbortSignal | undefined,
): Promise<unknown> {
  if (!isListening) native.listenForJobs(keepAlive((id: number) => waiting.get(id)?.()));
  isListening = true;
  return new Promise((resolve, reject) => {
    const id = operation.start.apply([args.filter(isShared), own], args);
    const abort = () => {
      if (native.cancelJob(id)) waiting.delete(id);
      reject(signal?.reason);
    };
    signal?.addEventListener('abort', abort, { once: true });
    waiting.set(id, () => {
      waiting.delete(id);
      signal?.removeEventListener('abort', abort);
      try {
        resolve(native.finishJob(id, ...args));
      } catch (error) {
        reject(error);
      }
    });
  });
}
