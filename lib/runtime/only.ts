/**
 * The options `Known`, in a function whose result's type depends on those that are `Given`. A
 * parameter of the type `Given` itself would accept any further key, such as a misspelt one. This
 * always comes to `Known`, and names `Given` only so that the compiler infers it.
 */
export type Only<Given, Known> = [Given] extends [unknown]
  ? Known & { signal?: AbortSignal }
  : Given;
