import { checkSize } from '../../runtime/check.js';
import { printPublicFields, uniqueMark } from '../../runtime/contents.js';
import { type ErrorCode, fail } from '../../runtime/errors.js';
import type { Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import { decodeLabel, isGzip, toAsciiCompatible } from './encoding.js';
import { Meter, READ_KEYS, type ReadOptions } from './limits.js';
import { gunzipSteps } from './packing.js';

/** Options of every text reader. */
export interface TextOptions extends ReadOptions {
  /** A label that `TextDecoder` knows. UTF-8 and UTF-16 are recognised without it. */
  encoding?: string;
  /** How many lines to leave out first. */
  skipLines?: number;
}

export const TEXT_KEYS = ['encoding', 'skipLines', ...READ_KEYS] as const;

const [LF, CR] = [10, 13];

export const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;

/** A place in a file or a stream, from `io.open`. Each `read…` function takes it and moves it on. */
export class Reader {
  /** @internal */
  readonly uncloneable = uniqueMark();
  /** @internal */
  declare bytes: Buffer;
  /** @internal */
  declare offset: number;
  /** @internal Whether the caller may go on reading, so that what follows an object is no error. */
  declare readonly isShared: boolean;
  /** @internal The limits of the call that is reading. */
  declare meter: Meter;
  #isText = false;

  /** @internal */
  constructor(bytes: Buffer, isShared = false, isDecoded = false, meter = new Meter()) {
    Object.assign(this, { bytes, offset: 0, isShared, meter });
    this.#isText = isDecoded;
  }

  /** How many bytes are left. */
  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Whether nothing is left, apart from the whitespace and comments after text. */
  get done(): boolean {
    return (
      (this.#isText ? native.skipFiller(this.bytes, this.offset) : this.offset) ===
      this.bytes.length
    );
  }

  /** @internal */
  // biome-ignore lint/correctness/useYield: an open file's fill has steps
  *fill(target: ArrayBufferView): Steps<number> {
    const count = this.bytes.copy(
      new Uint8Array(target.buffer, target.byteOffset, target.byteLength),
      0,
      this.offset,
    );
    this.offset += count;
    return count;
  }

  /** @internal */
  *startText({ encoding, skipLines = 0 }: TextOptions): Steps<void> {
    if (!this.#isText && this.offset === 0) {
      if (isGzip(this.bytes)) this.bytes = yield* gunzipSteps(this.bytes, this.meter);
      this.bytes = toAsciiCompatible(this.bytes, encoding);
    }
    this.#isText = true;
    for (let left = checkSize(skipLines, 'skipLines'); left > 0 && this.remaining > 0; left--)
      this.line();
  }

  /** @internal The rest of the current line. */
  line(): string {
    const { bytes, offset } = this;
    let end = offset;
    while (end < bytes.length && !isLineEnd(bytes[end])) end++;
    this.offset = Math.min(
      end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1),
      bytes.length,
    );
    return decodeLabel(bytes.subarray(offset, end));
  }

  /** @internal Moves past whitespace and comments. */
  skipFiller(): void {
    this.offset = native.skipFiller(this.bytes, this.offset);
  }

  /** @internal The message quotes the text up to `end`, or else one word. */
  refuse(code: ErrorCode, reason: string, offset = this.offset, end?: number): never {
    const length = end === undefined ? undefined : end - offset;
    fail(code, `${native.describePlace(this.bytes, offset, length)}: ${reason}`);
  }

  /** @internal Refuses more text after an object that should fill its file. */
  finish(what: string): void {
    if (this.isShared || this.done) return;
    this.skipFiller();
    this.refuse('ERR_PARSE', `there is more after ${what}; io.open reads several objects in turn`);
  }
}

printPublicFields(Reader);
