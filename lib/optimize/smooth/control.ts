// The limits and the callback that the smooth and scalar methods and the curve fit have in common.
import { checkFinite, checkFunction, checkNonNegative, checkSize } from '../../runtime/check.js';
import { callback, NEXT_TURN, type Steps } from '../../runtime/steps.js';

/** What every iterative method takes. */
export interface IterationOptions<Progress> {
  tolerance?: number;
  maxIterations?: number;
  /** The most calls of the function. An iteration that has begun may still end. */
  maxEvaluations?: number;
  /** In seconds. It is checked between iterations. */
  timeLimit?: number;
  /** Called after each iteration. Returning `false` stops the method. */
  onStep?: (progress: Progress) => unknown;
}

/** The work so far. */
export interface Effort {
  iterations: number;
  /** Calls of the function. */
  evaluations: number;
  seconds: number;
}

/** How an iterative method ended. `'stopped'` is by the callback. */
export type IterationStatus =
  'optimal' | 'iteration-limit' | 'call-limit' | 'time-limit' | 'stopped' | 'numerical-trouble';

export const CONTROL_KEYS = [
  'tolerance',
  'maxIterations',
  'maxEvaluations',
  'timeLimit',
  'onStep',
  'signal',
] as const;

/** A function that returns at once never lets go of the event loop, so an async call does this often. */
const TURN_MILLISECONDS = 5;

const checkLimit = (value: number, name: string) =>
  value === Infinity ? value : checkSize(value, name, 0, Number.MAX_SAFE_INTEGER);

export class Control<State> {
  readonly tolerance: number;
  iterations = 0;
  evaluations = 0;
  readonly #maxIterations: number;
  readonly #maxEvaluations: number;
  readonly #timeLimit: number;
  readonly #onStep: ((progress: State & Effort) => unknown) | undefined;
  readonly #start = performance.now();
  #turn = this.#start;

  constructor(
    options: IterationOptions<State & Effort>,
    defaults: { tolerance: number; maxIterations: number },
  ) {
    const {
      tolerance = defaults.tolerance,
      maxIterations = defaults.maxIterations,
      maxEvaluations = Infinity,
      timeLimit = Infinity,
      onStep,
    } = options;
    this.tolerance = checkNonNegative(checkFinite(tolerance, 'tolerance'), 'tolerance');
    this.#maxIterations = checkLimit(maxIterations, 'maxIterations');
    this.#maxEvaluations = checkLimit(maxEvaluations, 'maxEvaluations');
    this.#timeLimit = checkNonNegative(timeLimit, 'timeLimit');
    this.#onStep = onStep === undefined ? onStep : checkFunction(onStep, 'onStep');
  }

  effort(): Effort {
    const { iterations, evaluations } = this;
    return { iterations, evaluations, seconds: (performance.now() - this.#start) / 1000 };
  }

  /** Calls the user's function, and counts that. */
  *evaluate<Value>(work: () => Value | PromiseLike<Value>, name: string): Steps<Value> {
    if (++this.evaluations % 16 === 0) yield* this.#share();
    return yield* callback(work, name);
  }

  /** The limit that forbids another iteration. */
  limit(): IterationStatus | undefined {
    if (this.iterations >= this.#maxIterations) return 'iteration-limit';
    return this.callLimit();
  }

  /** The limit that forbids another evaluation. */
  callLimit(): IterationStatus | undefined {
    if (this.evaluations >= this.#maxEvaluations) return 'call-limit';
    return this.#timeLimit < Infinity && this.effort().seconds >= this.#timeLimit
      ? 'time-limit'
      : undefined;
  }

  /** Ends an iteration, and returns whether the callback wants more. */
  *advance(state: () => State): Steps<boolean> {
    this.iterations++;
    yield* this.#share();
    const onStep = this.#onStep;
    return (
      !onStep ||
      (yield* callback(() => onStep({ ...state(), ...this.effort() }), 'onStep')) !== false
    );
  }

  *#share(): Steps<void> {
    if (performance.now() - this.#turn < TURN_MILLISECONDS) return;
    yield NEXT_TURN;
    this.#turn = performance.now();
  }
}
