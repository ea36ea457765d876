/** One side of a comparison, which has done its work once. */
export interface Contestant {
  firstSeconds: number;
  /** What it computed. */
  numbers: Float64Array;
  /** The mean seconds of that many calls. */
  time(calls: number): number | Promise<number>;
  release?(): Promise<unknown>;
}

/** Synchronous JavaScript to time. */
export interface JsWork<Result = unknown> {
  run(): Result;
  /** Turns the result, untimed, into the numbers to compare. */
  output?(result: Result): unknown;
}

/** At most how many rounds each contestant gets, and the least time that one takes. */
export interface Pace {
  rounds: number;
  seconds: number;
}

export const THOROUGH: Pace = { rounds: 9, seconds: 0.03 };

/** Flattens numbers, arrays of them, and anything with such a `data`. */
function flatten(value: unknown): Float64Array {
  if (typeof value === 'number') return Float64Array.of(value);
  if (ArrayBuffer.isView(value)) return new Float64Array(value as Float64Array);
  if (!Array.isArray(value)) return flatten((value as { data: unknown }).data);
  return Float64Array.from(
    value.flatMap((part) => (typeof part === 'number' ? part : Array.from(flatten(part)))),
  );
}

export function timeCalls(run: () => unknown, calls: number): number {
  const start = performance.now();
  for (let i = 0; i < calls; i++) run();
  return (performance.now() - start) / 1000 / calls;
}

export function jsContestant({ run, output = (result) => result }: JsWork): Contestant {
  const start = performance.now();
  const result = run();
  const firstSeconds = (performance.now() - start) / 1000;
  return { firstSeconds, numbers: flatten(output(result)), time: (calls) => timeCalls(run, calls) };
}

/** Each one's best mean over rounds in which they take turns. Slow ones get fewer rounds. */
export async function race(contestants: Contestant[], pace = THOROUGH): Promise<number[]> {
  const best = contestants.map(({ firstSeconds }) => firstSeconds);
  const roundsFor = (seconds: number) =>
    seconds > 5 ? 0 : seconds > 1 ? 1 : seconds > 0.2 ? 3 : seconds > 0.05 ? 5 : 9;
  for (let round = 0; round < pace.rounds; round++) {
    for (const [i, contestant] of contestants.entries()) {
      if (round >= roundsFor(best[i])) continue;
      best[i] = Math.min(best[i], await contestant.time(Math.ceil(pace.seconds / best[i])));
    }
  }
  return best;
}
