// gzip and deflate as steps. zlib is loaded on first use, which keeps corvec quick to load.
import { promisify } from 'node:util';
import { checkAllocation } from '../../runtime/arrays.js';
import { fail } from '../../runtime/errors.js';
import { call, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import type { Meter } from './limits.js';

export const loadZlib = () => require('node:zlib') as typeof import('node:zlib');

/** Text of numbers packs to a half or a fifth. What passes this ratio is measured first. */
const USUAL_RATIO = 16;
const LEAST_CHUNK = 2 ** 16;

/** Throws zlib's complaint about the data as a coded error, and anything else as it is. */
export function refuseDamaged(cause: unknown): never {
  const { code, message } = (cause ?? {}) as NodeJS.ErrnoException;
  if (code === 'ERR_BUFFER_TOO_LARGE')
    fail('ERR_TOO_LARGE', 'the data unpacks to more than it may', { cause });
  if (!String(code).startsWith('Z_')) throw cause;
  fail(
    code === 'Z_BUF_ERROR' ? 'ERR_TRUNCATED' : 'ERR_PARSE',
    `the gzip or zip data is damaged: ${message}`,
    { cause },
  );
}

/** With the `size` of the result, zlib unpacks into one piece and need not join any. */
export function* zlibSteps(
  action: 'gzip' | 'gunzip' | 'deflateRaw' | 'inflateRaw',
  bytes: Uint8Array,
  most: number,
  size = 0,
): Steps<Buffer> {
  const zlib = loadZlib();
  const options = {
    maxOutputLength: Math.max(most, 1),
    chunkSize: Math.max(Math.min(size, most) + 1, LEAST_CHUNK),
  };
  try {
    return (yield {
      now: () => zlib[`${action}Sync`](bytes, options),
      later: () => promisify(zlib[action])(bytes, options),
    }) as Buffer;
  } catch (cause) {
    refuseDamaged(cause);
  }
}

export function* gunzipSteps(bytes: Buffer, meter: Meter): Steps<Buffer> {
  const usual = USUAL_RATIO * bytes.length;
  // The file ends with its last member's size, or with anything if it has been cut.
  const claimed = bytes.length < 4 ? 0 : bytes.readUInt32LE(bytes.length - 4);
  if (usual <= meter.limit && claimed <= usual) {
    try {
      return yield* zlibSteps('gunzip', bytes, usual, claimed);
    } catch (error) {
      if ((error as NodeJS.ErrnoException)?.code !== 'ERR_TOO_LARGE') throw error;
    }
  }
  const size = meter.hold(yield* call(native.gunzippedSize, bytes, meter.limit), 'unpacks to');
  checkAllocation(size, 1, 'the unpacked data');
  return yield* zlibSteps('gunzip', bytes, meter.limit, size);
}
