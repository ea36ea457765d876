// Makes the parse…, read… and read…Async functions of a format from its one parser.
import { uninitialized } from '../../runtime/arrays.js';
import { checkOptions } from '../../runtime/check.js';
import { failType } from '../../runtime/errors.js';
import { bytesOf } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { asBytes, isStream, streamChunks } from './chunks.js';
import { Reader } from './cursor.js';
import { joinBytes } from './encoding.js';
import { checkPath, isURL, OpenFile, type Path } from './files.js';
import { Meter, READ_KEYS, type ReadOptions } from './limits.js';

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

function* loadFile(file: OpenFile, meter: Meter): Steps<Buffer> {
  const parts = [];
  for (let total = 0; ; ) {
    const size = file.remaining === undefined ? 2 ** 20 : meter.hold(file.remaining);
    const part = bytesOf(uninitialized('uint8', size, 'the file'));
    const count = yield* file.fill(part);
    if (file.remaining !== undefined) return part.subarray(0, count);
    parts.push(part.subarray(0, count));
    total = meter.hold(total + count);
    if (count < part.length) return joinBytes(parts);
  }
}

async function loadStream(
  stream: AsyncIterable<unknown>,
  meter: Meter,
  signal?: AbortSignal,
): Promise<Buffer> {
  const parts = [];
  let total = 0;
  for await (const chunk of streamChunks(stream, meter, signal)) {
    total = meter.hold(total + chunk.length);
    // A copy, because a stream may reuse its chunks.
    parts.push(Buffer.from(chunk));
  }
  return joinBytes(parts);
}

function* loadSteps(source: unknown, meter: Meter, isAsync: boolean): Steps<Buffer> {
  const given = asBytes(source);
  if (given) {
    meter.expect(given.length);
    const bytes = isAsync ? Buffer.from(given) : given;
    meter.advance(bytes.length);
    return bytes;
  }
  if (!isStream(source))
    return yield* OpenFile.use(checkPath(source), meter, (file) => loadFile(file, meter));
  return (yield {
    now: () =>
      failType('source', 'a path or bytes, since only the …Async functions read streams', source),
    later: (signal) => loadStream(source, meter, signal),
  }) as Buffer;
}

/** A failed read leaves the reader where it was. */
function* continueSteps<Options, Result>(
  parser: Parser<Options, Result>,
  reader: Reader,
  meter: Meter,
  options?: Options,
): Steps<Result> {
  const { offset, meter: opened } = reader;
  meter.allow(reader.remaining);
  if (meter.limit < opened.limit) reader.meter = meter;
  try {
    return yield* parser(reader, options);
  } catch (error) {
    reader.offset = offset;
    throw error;
  } finally {
    reader.meter = opened;
  }
}

export function* openSteps(
  source: unknown,
  options: ReadOptions | undefined,
  isAsync: boolean,
): Steps<Reader> {
  const meter = new Meter(checkOptions(options as ReadOptions & AsyncOptions, READ_KEYS), isAsync);
  return new Reader(yield* loadSteps(source, meter, isAsync), true, false, meter);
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
    const meter = new Meter(options, isAsync);
    if (source instanceof Reader) return yield* continueSteps(parser, source, meter, options);
    if (!binary || !(typeof source === 'string' || isURL(source)))
      return yield* parser(
        new Reader(yield* loadSteps(source, meter, isAsync), false, false, meter),
        options,
      );
    return yield* OpenFile.use(checkPath(source), meter, function* (file) {
      return yield* binary(
        file.remaining === undefined
          ? new Reader(yield* loadFile(file, meter))
          : (file as ByteSource),
        options,
      );
    });
  }
  return {
    parse(text: string | Bytes, given?: Options): Result {
      const options = settled(given);
      const meter = new Meter(options);
      const isString = typeof text === 'string' && !binary;
      const bytes = isString
        ? Buffer.from(text.replace(/^\uFEFF/, ''))
        : (asBytes(text) ?? failType('the input', binary ? 'bytes' : 'a string or bytes', text));
      meter.allow(bytes.length);
      return run(parser(new Reader(bytes, false, isString, meter), options));
    },
    read: (source: Source, options?: Options): Result => run(steps(source, options, false)),
    readAsync: (source: AsyncSource, options?: Options & AsyncOptions): Promise<Result> =>
      runAsync(steps(source, options, true), options),
  };
}
