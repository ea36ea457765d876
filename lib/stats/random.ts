import { type AnyVector, type FloatArray, uninitialized } from '../runtime/arrays.js';
import {
  checkFinite,
  checkInteger,
  checkNonNegative,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { FIELDS, printPublicFields, showContents } from '../runtime/contents.js';
import { fail } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { encoded, plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  call,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { asMutable } from '../runtime/vectors.js';
import {
  type ChoiceOptions,
  choiceSteps,
  type IntegerOptions,
  integerSteps,
  type Picked,
  type Place,
} from './sampling.js';

/** Options of `Random.uniform`, which draws from [low, high); [0, 1) by default. */
export interface UniformOptions {
  low?: number;
  high?: number;
}

/** Options of `Random.normal`; 0 and 1 by default. */
export interface NormalOptions {
  mean?: number;
  std?: number;
}

/** A count, an array to fill, or nothing for one number. */
type Target = number | FloatArray | undefined;
type Drawn<T> = T extends undefined ? number : T extends number ? Float64Array : T;

const native = bindings<{
  fillRandom: Operation<[...Place, distribution: number, a: number, b: number, out: FloatArray]>;
}>();

function checkSeed(seed: unknown): bigint {
  const value =
    typeof seed === 'bigint' ? seed : BigInt(checkInteger(seed, 'seed', -(2 ** 53), 2 ** 53));
  if (value !== BigInt.asUintN(64, value) && value !== BigInt.asIntN(64, value))
    fail('ERR_INVALID_VALUE', `seed must fit in 64 bits, but is ${value}`);
  return BigInt.asUintN(64, value);
}

function freshSeed(): bigint {
  return (require('node:crypto') as typeof import('node:crypto')).randomBytes(8).readBigUInt64LE();
}

/**
 * A counter-based generator (Philox4x32-10). A seed gives the same numbers for any thread count
 * and SIMD level, however they are split among calls. It is not for cryptography.
 *
 * @example
 * new Random(7).normal(1000).length; // 1000
 */
export class Random {
  readonly seed: bigint;
  /** Tells apart independent streams of one seed, such as one for each Worker. */
  readonly stream: number;
  readonly #key: [number, number];
  readonly #reserve = (count: number) => this.reserve(count);
  #position: number;

  /** Without a seed it takes one from the system. */
  constructor(
    seed: number | bigint = freshSeed(),
    options?: { stream?: number; position?: number },
  ) {
    const { stream = 0, position = 0 } = checkOptions(options, ['stream', 'position']);
    this.seed = checkSeed(seed);
    this.stream = checkInteger(stream, 'stream', 0, 2 ** 32 - 1);
    this.#key = [Number(this.seed % 2n ** 32n), Number(this.seed >> 32n)];
    this.#position = checkInteger(position, 'position', 0, Number.MAX_SAFE_INTEGER);
    showContents(this);
  }

  /** How many numbers have been drawn. */
  get position(): number {
    return this.#position;
  }

  /**
   * One uniform number, a new array of that many, or the given array filled.
   *
   * @example
   * new Random(1).uniform(new Float32Array(3), { low: -1, high: 1 }).length; // 3
   */
  uniform<T extends Target = undefined>(target?: T, options?: UniformOptions): Drawn<T> {
    return run(this.#uniformSteps(target as T, options));
  }

  /**
   * `uniform` off the event loop. The numbers are those that the sync call would give.
   *
   * @example
   * (await new Random(1).uniformAsync(3)).length; // 3
   */
  uniformAsync<T extends Target>(
    target: T,
    options?: UniformOptions & AsyncOptions,
  ): Promise<Drawn<T>> {
    return runAsync(this.#uniformSteps(target, options), options);
  }

  /**
   * One normal number, a new array of that many, or the given array filled.
   *
   * @example
   * new Random(1).normal(2, { mean: 5, std: 0 }); // Float64Array [5, 5]
   */
  normal<T extends Target = undefined>(target?: T, options?: NormalOptions): Drawn<T> {
    return run(this.#normalSteps(target as T, options));
  }

  /**
   * `normal` off the event loop. The numbers are those that the sync call would give.
   *
   * @example
   * (await new Random(1).normalAsync(3)).length; // 3
   */
  normalAsync<T extends Target>(
    target: T,
    options?: NormalOptions & AsyncOptions,
  ): Promise<Drawn<T>> {
    return runAsync(this.#normalSteps(target, options), options);
  }

  /**
   * That many integers. Each value's chance is right to one part in a million, or better for a small range.
   *
   * @example
   * new Random(1).integers(3, { low: 1, high: 7 }).length; // 3
   */
  integers(count: number, options: IntegerOptions): Int32Array {
    return run(integerSteps(this.#reserve, count, options));
  }

  /**
   * `integers` off the event loop.
   *
   * @example
   * await new Random(1).integersAsync(2, { high: 1 }); // Int32Array [0, 0]
   */
  integersAsync(count: number, options: IntegerOptions & AsyncOptions): Promise<Int32Array> {
    return runAsync(integerSteps(this.#reserve, count, options), options);
  }

  /**
   * The indices below a count, or a copy of a vector, in random order.
   *
   * @example
   * vec.sort(new Random(1).permutation(3)); // Float64Array [0, 1, 2]
   */
  permutation<Items extends number | AnyVector>(items: Items): Picked<Items> {
    return run(choiceSteps(this.#reserve, items, undefined, { replace: false }));
  }

  /**
   * `permutation` off the event loop.
   *
   * @example
   * await new Random(1).permutationAsync([7]); // Float64Array [7]
   */
  permutationAsync<Items extends number | AnyVector>(
    items: Items,
    options?: AsyncOptions,
  ): Promise<Picked<Items>> {
    return runAsyncPlain(choiceSteps(this.#reserve, items, undefined, { replace: false }), options);
  }

  /**
   * Picks `count` of the indices below a number, or of the elements of a vector.
   *
   * @example
   * new Random(1).choice([5, 6, 7], 2, { weights: [0, 1, 0] }); // Float64Array [6, 6]
   */
  choice<Items extends number | AnyVector>(
    items: Items,
    count: number,
    options?: ChoiceOptions,
  ): Picked<Items> {
    return run(choiceSteps(this.#reserve, items, checkSize(count, 'count'), options));
  }

  /**
   * `choice` off the event loop.
   *
   * @example
   * (await new Random(1).choiceAsync(10, 3, { replace: false })).length; // 3
   */
  async choiceAsync<Items extends number | AnyVector>(
    items: Items,
    count: number,
    options?: ChoiceOptions & AsyncOptions,
  ): Promise<Picked<Items>> {
    return runAsync(choiceSteps(this.#reserve, items, checkSize(count, 'count'), options), options);
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(new Random(7)), Random).seed; // 7n
   */
  toJSON(): Snapshot {
    return encoded(this[FIELDS]());
  }

  /** @internal */
  [FIELDS](): Snapshot {
    return plainSnapshot('Random', {
      seed: String(this.seed),
      stream: this.stream,
      position: this.#position,
    });
  }

  /** @internal Sets the next `count` numbers aside. */
  reserve(count: number): Place {
    const place: Place = [this.#key[0], this.#key[1], this.stream, this.#position];
    this.#position = checkSize(this.#position + count, 'the position', 0, Number.MAX_SAFE_INTEGER);
    return place;
  }

  *#uniformSteps<T>(target: T, options?: UniformOptions & AsyncOptions): Steps<Drawn<T>> {
    const { low = 0, high = 1 } = checkOptions(options, ['low', 'high', 'signal']);
    checkNonNegative(
      checkFinite(checkFinite(high, 'high') - checkFinite(low, 'low'), 'high − low'),
      'high − low',
    );
    return yield* this.#drawSteps(target, 0, low, high);
  }

  *#normalSteps<T>(target: T, options?: NormalOptions & AsyncOptions): Steps<Drawn<T>> {
    const { mean = 0, std = 1 } = checkOptions(options, ['mean', 'std', 'signal']);
    return yield* this.#drawSteps(
      target,
      1,
      checkFinite(mean, 'mean'),
      checkNonNegative(checkFinite(std, 'std'), 'std'),
    );
  }

  *#drawSteps<T>(target: T, distribution: number, a: number, b: number): Steps<Drawn<T>> {
    const isCount = target === undefined || typeof target === 'number';
    const out = isCount
      ? uninitialized('float64', checkSize(target ?? 1, 'count'))
      : asMutable(target, 'target');
    yield* call(native.fillRandom, ...this.reserve(out.length), distribution, a, b, out);
    return (target === undefined ? out[0] : out) as Drawn<T>;
  }
}

strict(Random);
printPublicFields(Random);

/** The last arguments of a twin whose sync form ends in `random?`. */
export type RandomAndOptions =
  [options?: AsyncOptions] | [random: Random | undefined, options?: AsyncOptions];

export function randomAndOptions(rest: RandomAndOptions): [unknown, AsyncOptions | undefined] {
  return rest.length > 1 || rest[0] instanceof Random ? [rest[0], rest[1]] : [undefined, rest[0]];
}
