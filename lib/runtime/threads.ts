import { checkInteger } from './check.js';
import { bindings, type NativeObject } from './native.js';
import { strict } from './surplus.js';

/** An opaque handle through which native modules share threads. */
export type ThreadHandler = NativeObject<'ThreadHandler'>;

/** What corvec's threads have done, over the whole process. */
export interface ThreadStats {
  /** Jobs run: `parallelLoops` plus `asyncJobs`. */
  jobs: number;
  /** Parallel loops run on corvec's pool or on OpenMP, other modules' included. */
  parallelLoops: number;
  /** Async jobs finished. */
  asyncJobs: number;
  /** Async jobs waiting now. */
  queued: number;
  /** Async jobs running now. */
  running: number;
  /** The most threads that have computed at once, callers included. */
  peakConcurrency: number;
  /** Threads that corvec has started and not yet released. OpenMP's are not counted. */
  threads: number;
  /** Whether `setHandler` has sent the work to another module. */
  shared: boolean;
  /** What runs the parallel loops: corvec's pool, OpenMP, or another module. */
  handler: 'pool' | 'openmp' | 'other';
}

const native = bindings<{
  threadsInit(count: number): void;
  threadsLimit(count: number): void;
  threadsLimitQueue(count: number): void;
  threadsCount(): number;
  threadsClose(): void;
  threadsStats(): [number, number, number, number, number, number, ThreadStats['handler']];
  threadsHandler(): ThreadHandler;
  threadsOpenmp(): ThreadHandler;
  threadsSetHandler(handler: unknown): void;
}>();

const MAX_THREADS = 1024;

/** Controls corvec's threads. The settings hold for the whole process, Workers included. */
export const threads = {
  /**
   * Sets how many threads may compute at once, from 1 to 1024. They start on first use. Without a
   * count it takes `CORVEC_NUM_THREADS`, `OMP_NUM_THREADS`, or the cores that the process may use.
   *
   * @example
   * threads.init(4);
   */
  init(count?: number): void {
    native.threadsInit(count === undefined ? 0 : checkInteger(count, 'count', 1, MAX_THREADS));
  },

  /**
   * How many threads may compute at once, callers included.
   *
   * @example
   * threads.count; // 8 on eight cores
   */
  get count(): number {
    return native.threadsCount();
  },

  /**
   * Caps the threads that any one call takes. `Infinity`, or no argument, lifts the cap.
   *
   * @example
   * threads.limitPerCall(2);
   */
  limitPerCall(count = Infinity): void {
    native.threadsLimit(count === Infinity ? 0 : checkInteger(count, 'count', 1, MAX_THREADS));
  },

  /**
   * Caps the async jobs that may wait for a thread. Beyond that a call rejects at once with
   * `ERR_QUEUE_FULL`. `Infinity`, or no argument, lifts the cap.
   *
   * @example
   * threads.limitQueue(1000);
   */
  limitQueue(count = Infinity): void {
    native.threadsLimitQueue(
      count === Infinity ? 2 ** 32 - 1 : checkInteger(count, 'count', 0, 2 ** 31),
    );
  },

  /**
   * Releases the threads, without waiting for a job. Work in progress finishes, and a later call starts them again.
   *
   * @example
   * threads.close();
   */
  close(): void {
    native.threadsClose();
  },

  /**
   * Reports the jobs run and the peak concurrency.
   *
   * @example
   * threads.stats().peakConcurrency;
   */
  stats(): ThreadStats {
    const [parallelLoops, asyncJobs, queued, running, peakConcurrency, threads, handler] =
      native.threadsStats();
    const jobs = parallelLoops + asyncJobs;
    const shared = handler === 'other';
    return {
      jobs,
      parallelLoops,
      asyncJobs,
      queued,
      running,
      peakConcurrency,
      threads,
      shared,
      handler,
    };
  },

  /**
   * Returns the handle with which another native module runs its loops on corvec's threads.
   *
   * @example
   * const handler = threads.handler(); // for otherAddon.setHandler(handler)
   */
  handler(): ThreadHandler {
    return native.threadsHandler();
  },

  /**
   * Returns a handler on the OpenMP runtime, for `setHandler`. A binary that was not built from
   * source has none, and throws `ERR_UNSUPPORTED`.
   *
   * @example
   * const useOpenMP = () => threads.setHandler(threads.openmp());
   */
  openmp(): ThreadHandler {
    return native.threadsOpenmp();
  },

  /**
   * Runs corvec's loops on another module's threads, or on its own again with `null`.
   *
   * @example
   * threads.setHandler(null); // or otherAddon.handler()
   */
  setHandler(handler: ThreadHandler | null): void {
    native.threadsSetHandler(handler ?? undefined);
  },
};

strict(threads);
