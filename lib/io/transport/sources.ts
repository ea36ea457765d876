// Makes the parse…, read… and read…Async functions of a format from its one parser.
import { isAnyArrayBuffer } from 'node:util/types';
import { elementType, uninitialized } from '../../runtime/arrays.js';
import { fail, failType } from '../../runtime/errors.js';
import { bytesOf } from '../../runtime/snapshot.js';
import { type AsyncOptions, abortable, run, runAsync, type Steps } from '../../runtime/steps.js';
import { checkAttached } from '../../runtime/vectors.js';
import { Reader } from './cursor.js';
import { checkByteCount, joinBytes } from './encoding.js';
import { checkPath, isURL, OpenFile, type Path } from './files.js';

export type Bytes = Uint8Array | ArrayBuffer;

/** What the `read…` functions take. */
export type Source = Path | Bytes | Reader;

/** What the `read…Async` functions take: also a Node or web stream. */
export type AsyncSource = Source | AsyncIterable<Uint8Array | string>;

/** Binary formats read a file piece by piece, straight into their result. */
export interface ByteSource {
  readonly remaining: number;
  fill(target: ArrayBufferView): Steps<number>;
}

export type Parser<Options, Result> = (reader: Reader, options?: Options) => Steps<Result>;

function asBytes(value: unknown): Buffer | undefined {
  const view = isAnyArrayBuffer(value) ? new Uint8Array(value) : value;
  if (elementType(view) !== 'uint8') return undefined;
  checkAttached(view as Uint8Array, 'the bytes');
  checkByteCount((view as Uint8Array).length);
  return bytesOf(view as Uint8Array);
}

function* loadFile(file: OpenFile): Steps<Buffer> {
  const parts = [];
  for (let total = 0; ; ) {
    const part = bytesOf(
      uninitialized('uint8', checkByteCount(file.remaining ?? 2 ** 20), 'the file'),
    );
    const count = yield* file.fill(part);
    if (file.remaining !== undefined) return part.subarray(0, count);
    parts.push(part.subarray(0, count));
    total = checkByteCount(total + count);
    if (count < part.length) return joinBytes(parts);
  }
}

async function loadStream(stream: AsyncIterable<unknown>, signal?: AbortSignal): Promise<Buffer> {
  const parts = [];
  let total = 0;
  const stop = () => (stream as { destroy?(): void }).destroy?.();
  signal?.addEventListener('abort', stop, { once: true });
  try {
    for await (const chunk of stream) {
      signal?.throwIfAborted();
      // A copy, because a stream may reuse its chunks.
      const bytes = Buffer.from(
        typeof chunk === 'string'
          ? chunk
          : (asBytes(chunk) ?? failType('each chunk', 'bytes or a string', chunk)),
      );
      total = checkByteCount(total + bytes.length);
      parts.push(bytes);
    }
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException)?.syscall === undefined) throw cause;
    fail('ERR_FILE', (cause as Error).message, { cause });
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  return joinBytes(parts);
}

function* loadSteps(source: unknown, isAsync: boolean): Steps<Buffer> {
  const bytes = asBytes(source);
  if (bytes) return isAsync ? Buffer.from(bytes) : bytes;
  if (typeof source !== 'object' || source === null || !(Symbol.asyncIterator in source)) {
    return yield* OpenFile.use(checkPath(source), loadFile);
  }
  return (yield {
    now: () =>
      failType('source', 'a path or bytes, since only the …Async functions read streams', source),
    later: (signal) => abortable(loadStream(source as AsyncIterable<unknown>, signal), signal),
  }) as Buffer;
}

/** A failed read leaves the reader where it was. */
function* continueSteps<Options, Result>(
  parser: Parser<Options, Result>,
  reader: Reader,
  options?: Options,
): Steps<Result> {
  const { offset } = reader;
  try {
    return yield* parser(reader, options);
  } catch (error) {
    reader.offset = offset;
    throw error;
  }
}

export function* openSteps(source: unknown, isAsync: boolean): Steps<Reader> {
  return new Reader(yield* loadSteps(source, isAsync), true);
}

/** Runs any getters now, so that none can take the bytes away in mid-parse. */
const settled = <Options>(options: Options): Options =>
  Object.getPrototypeOf(options ?? 0) === Object.prototype ? { ...options } : options;

export function readersOf<Options extends object, Result>(
  parser: Parser<Options, Result>,
  binary?: (source: ByteSource, options?: Options) => Steps<Result>,
) {
  function* steps(source: unknown, given: Options | undefined, isAsync: boolean): Steps<Result> {
    const options = settled(given);
    if (source instanceof Reader) return yield* continueSteps(parser, source, options);
    if (!binary || !(typeof source === 'string' || isURL(source)))
      return yield* parser(new Reader(yield* loadSteps(source, isAsync)), options);
    return yield* OpenFile.use(checkPath(source), function* (file) {
      return yield* binary(
        file.remaining === undefined ? new Reader(yield* loadFile(file)) : (file as ByteSource),
        options,
      );
    });
  }
  return {
    parse(text: string | Bytes, given?: Options): Result {
      const options = settled(given);
      const isString = typeof text === 'string' && !binary;
      const bytes = isString
        ? Buffer.from(text.replace(/^\uFEFF/, ''))
        : (asBytes(text) ?? failType('the input', binary ? 'bytes' : 'a string or bytes', text));
      return run(parser(new Reader(bytes, false, isString), options));
    },
    read: (source: Source, options?: Options): Result => run(steps(source, options, false)),
    readAsync: (source: AsyncSource, options?: Options & AsyncOptions): Promise<Result> =>
      runAsync(steps(source, options, true), options),
  };
}
