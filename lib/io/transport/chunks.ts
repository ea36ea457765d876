// A file, bytes or a stream as a series of chunks, of which only the latest is valid.
import { isAnyArrayBuffer } from 'node:util/types';
import { elementType } from '../../runtime/arrays.js';
import { fail, failType } from '../../runtime/errors.js';
import { bytesOf } from '../../runtime/snapshot.js';
import { type AsyncOptions, abortable, runAsync } from '../../runtime/steps.js';
import { checkAttached } from '../../runtime/vectors.js';
import { Reader, type TextOptions } from './cursor.js';
import { checkByteCount, decoderOf, isGzip, SNIFFED_BYTES, withoutMark } from './encoding.js';
import { checkPath, OpenFile } from './files.js';
import { Meter } from './limits.js';
import { loadZlib, refuseDamaged } from './packing.js';

type Chunks = AsyncGenerator<Buffer, void, undefined>;

const CHUNK_BYTES = 2 ** 21;

export function asBytes(value: unknown): Buffer | undefined {
  const view = isAnyArrayBuffer(value) ? new Uint8Array(value) : value;
  if (elementType(view) !== 'uint8') return undefined;
  checkAttached(view as Uint8Array, 'the bytes');
  checkByteCount((view as Uint8Array).length);
  return bytesOf(view as Uint8Array);
}

export const isStream = (source: unknown): source is AsyncIterable<unknown> =>
  typeof source === 'object' && source !== null && Symbol.asyncIterator in source;

function* slicesOf(bytes: Buffer, meter: Meter): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const slice = bytes.subarray(start, start + CHUNK_BYTES);
    meter.advance(slice.length);
    yield slice;
  }
}

/** An abort ends the wait for a stream that has stalled, and the stream too if it can be ended. */
export async function* streamChunks(
  stream: AsyncIterable<unknown>,
  meter: Meter,
  signal?: AbortSignal,
): Chunks {
  const iterator = stream[Symbol.asyncIterator]();
  let half = '';
  try {
    for (;;) {
      const { done, value } = await abortable(iterator.next(), signal);
      if (done) return;
      let chunk = value;
      if (typeof value === 'string') {
        // A string may end between the two halves of a character.
        const text = half + value;
        half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
        chunk = Buffer.from(text.slice(0, text.length - half.length));
      }
      yield* slicesOf(asBytes(chunk) ?? failType('each chunk', 'bytes or a string', chunk), meter);
    }
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException)?.syscall === undefined) throw cause;
    fail('ERR_FILE', (cause as Error).message, { cause });
  } finally {
    if (signal?.aborted) (stream as { destroy?(): void }).destroy?.();
    const closing = Promise.resolve(iterator.return?.()).catch(() => {});
    if (!signal?.aborted) await closing;
  }
}

/** Reads the next chunk while the last is being used. */
async function* fileChunks(path: string, meter: Meter, signal?: AbortSignal): Chunks {
  const file = await runAsync(OpenFile.open(path, meter), { signal });
  const buffers = [0, 1].map(() =>
    Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, file.remaining ?? CHUNK_BYTES)),
  );
  const read = (k: number) => {
    const reading = runAsync(file.readSome(buffers[k % 2]), { signal });
    reading.catch(() => {});
    return reading;
  };
  let next = read(0);
  try {
    for (let k = 0, count = await next; count > 0; count = await next) {
      next = read(k + 1);
      yield buffers[k++ % 2].subarray(0, count);
    }
  } finally {
    await next.catch(() => {});
    file.close();
  }
}

/** Passes the chunks through `convert`, which chooses by their first bytes. */
async function* sniffed(chunks: Chunks, convert: (head: Buffer, all: Chunks) => Chunks): Chunks {
  let head = Buffer.alloc(0);
  async function* all(): Chunks {
    yield head;
    yield* chunks;
  }
  try {
    while (head.length < SNIFFED_BYTES) {
      const { done, value } = await chunks.next();
      if (done) break;
      head = Buffer.concat([head, value]);
    }
    yield* convert(head, all());
  } finally {
    await chunks.return();
  }
}

/** Asks for a chunk only once the last is used up, so that no read is pending when the user stops. */
async function* gunzipped(chunks: Chunks, meter: Meter): Chunks {
  const gunzip = loadZlib().createGunzip({ chunkSize: CHUNK_BYTES / 8 });
  let [total, isWriting, wake] = [0, false, () => {}];
  for (const event of ['readable', 'end', 'error']) gunzip.on(event, () => wake());
  async function* output(isBusy: () => boolean): Chunks {
    for (;;) {
      if (gunzip.errored) refuseDamaged(gunzip.errored);
      const chunk: Buffer | null = gunzip.read();
      if (chunk) {
        total = meter.allow(total + chunk.length, 'unpacks to');
        yield chunk;
      } else if (isBusy() && !gunzip.readableEnded) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } else return;
    }
  }
  try {
    for await (const chunk of chunks) {
      if (gunzip.readableEnded) return;
      isWriting = true;
      gunzip.write(chunk, () => {
        isWriting = false;
        wake();
      });
      yield* output(() => isWriting);
    }
    gunzip.end();
    yield* output(() => true);
  } finally {
    gunzip.destroy();
  }
}

async function* decoded(head: Buffer, chunks: Chunks, encoding: unknown): Chunks {
  const decoder = decoderOf(head, encoding);
  for await (const chunk of chunks) {
    if (decoder) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    else yield chunk === head ? withoutMark(chunk) : chunk;
  }
  if (decoder) yield Buffer.from(decoder.decode());
}

async function* ownChunks(bytes: Buffer, meter: Meter): Chunks {
  yield* slicesOf(bytes, meter);
}

/** The source's text, unzipped and with single bytes for ASCII. It checks its arguments at once. */
export function textChunks(source: unknown, options: TextOptions & AsyncOptions): Chunks {
  const { encoding, signal } = options;
  const meter = new Meter(options, true);
  if (source instanceof Reader) failType('source', 'a path, bytes or a stream', source);
  const bytes = asBytes(source);
  meter.expect(bytes?.length);
  const stored = bytes
    ? ownChunks(Buffer.from(bytes), meter)
    : isStream(source)
      ? streamChunks(source, meter, signal)
      : fileChunks(checkPath(source), meter, signal);
  const plain = sniffed(stored, (head, all) => (isGzip(head) ? gunzipped(all, meter) : all));
  return sniffed(plain, (head, all) => decoded(head, all, encoding));
}
