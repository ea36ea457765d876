// The options that every reader shares: how much it may read, and who hears how far it has come.
import { MAX_LENGTH } from '../../runtime/arrays.js';
import { checkNonNegative } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';

/** How much of its source a reader has taken in. Packed data count as they are stored. */
export interface ReadProgress {
  bytes: number;
  /** Undefined for a stream or a pipe. */
  total: number | undefined;
}

/** Options of every reader. */
export interface ReadOptions {
  /** The most bytes that the source may have, both as it is stored and unpacked. */
  maxBytes?: number;
  /** An async reader calls it every few megabytes, and when it has read the last. */
  onProgress?: (progress: ReadProgress) => void;
}

export const READ_KEYS = ['maxBytes', 'onProgress', 'signal'] as const;

/** Counts the bytes that one call reads. */
export class Meter {
  readonly #maxBytes: number;
  readonly #onProgress: ReadOptions['onProgress'];
  #bytes = 0;
  #total: number | undefined;

  constructor(options?: ReadOptions, isAsync = false) {
    const { maxBytes = Infinity, onProgress } = options ?? {};
    if (onProgress !== undefined && typeof onProgress !== 'function')
      failType('onProgress', 'a function', onProgress);
    if (onProgress !== undefined && !isAsync)
      fail('ERR_INVALID_VALUE', 'only the …Async readers call onProgress');
    this.#maxBytes = Math.floor(checkNonNegative(maxBytes, 'maxBytes'));
    this.#onProgress = onProgress;
  }

  /** How much one read may take, so that progress is heard of in between. */
  get stride(): number {
    return this.#onProgress ? 2 ** 22 : 2 ** 30;
  }

  /** The most bytes that may be held at once. */
  get limit(): number {
    return Math.min(this.#maxBytes, MAX_LENGTH);
  }

  /** Refuses more bytes than `maxBytes`. */
  allow(count: number, verb = 'has'): number {
    if (count <= this.#maxBytes) return count;
    fail(
      'ERR_TOO_LARGE',
      `the data ${verb} more than ${this.#maxBytes} bytes, which is the option maxBytes`,
    );
  }

  /** Refuses also more than one array can hold. */
  hold(count: number, verb = 'has'): number {
    if (this.allow(count, verb) <= MAX_LENGTH) return count;
    fail(
      'ERR_TOO_LARGE',
      `the data ${verb} more than ${MAX_LENGTH} bytes, which is the limit; readTableBatches reads a table of any size`,
    );
  }

  expect(total: number | undefined): void {
    this.#total = total === undefined ? undefined : this.allow(total);
  }

  advance(count: number): void {
    this.#bytes = this.allow(this.#bytes + count);
    if (count > 0) this.#onProgress?.({ bytes: this.#bytes, total: this.#total });
  }
}
