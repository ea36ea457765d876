// The file system as steps, so that one reader or writer serves the sync and the async call.
import fs from 'node:fs';
import { basename, dirname, join, toNamespacedPath } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { fail, failType } from '../../runtime/errors.js';
import { call, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';

/** A file's name, or its `file:` URL. */
export type Path = string | URL;

type Action =
  'open' | 'fstat' | 'stat' | 'read' | 'write' | 'fsync' | 'fchmod' | 'rename' | 'realpath';
type Plain = (...args: unknown[]) => unknown;

const MAX_TRANSFER = 2 ** 30;

/** Unlike instanceof, this knows one from another realm, or from a DOM. */
export function isURL(value: unknown): value is URL {
  return Object.prototype.toString.call(value) === '[object URL]';
}

export function checkPath(path: unknown): string {
  if (isURL(path) && path.protocol === 'file:') return fileURLToPath(path.href);
  return typeof path === 'string' ? path : failType('path', 'a string or a file URL', path);
}

function* act<Result>(action: Action, path: string, ...args: unknown[]): Steps<Result> {
  try {
    return (yield {
      now: () => (fs[`${action}Sync`] as Plain)(...args),
      later: () =>
        new Promise((resolve, reject) =>
          (fs[action] as Plain)(...args, (error: unknown, result: unknown) =>
            error ? reject(error) : resolve(result),
          ),
        ),
    }) as Result;
  } catch (cause) {
    const { syscall, code, message } = (cause ?? {}) as NodeJS.ErrnoException;
    if (syscall === undefined && code !== 'ERR_INVALID_ARG_VALUE') throw cause;
    const isText = /[\n\r]/.test(path);
    fail(
      'ERR_FILE',
      isText ? 'the path looks like text, which the parse… functions take' : `${path}: ${message}`,
      { cause },
    );
  }
}

export class OpenFile {
  /** The bytes not yet read, or undefined for a pipe or a device. */
  remaining: number | undefined;

  constructor(
    private readonly path: string,
    private readonly fd: number,
  ) {}

  static *use<Result>(path: string, work: (file: OpenFile) => Steps<Result>): Steps<Result> {
    const fd = yield* act<number>('open', path, path, 'r');
    try {
      const file = new OpenFile(path, fd);
      const stats = yield* act<fs.Stats>('fstat', path, fd);
      if (stats.isFile() && stats.size > 0) file.remaining = stats.size;
      return yield* work(file);
    } finally {
      fs.closeSync(fd);
    }
  }

  /** Fills as much of `target` as the file can, and returns how much that was. */
  *fill(target: ArrayBufferView): Steps<number> {
    let done = 0;
    for (let got = 1; got > 0 && done < target.byteLength; done += got) {
      const part = new Uint8Array(
        target.buffer,
        target.byteOffset + done,
        Math.min(target.byteLength - done, MAX_TRANSFER),
      );
      got = yield* act<number>('read', this.path, this.fd, part, 0, part.length, null);
    }
    if (this.remaining !== undefined) this.remaining -= done;
    return done;
  }
}

export type Sink = (bytes: Uint8Array) => Steps<void>;

function sinkFor(path: string, fd: number): Sink {
  return function* (bytes) {
    for (let done = 0; done < bytes.length; ) {
      done += yield* act<number>(
        'write',
        path,
        fd,
        bytes,
        done,
        Math.min(bytes.length - done, MAX_TRANSFER),
        null,
      );
    }
  };
}

const causeCode = (error: unknown) => ((error as Error)?.cause as NodeJS.ErrnoException)?.code;

function* existing(path: string): Steps<fs.Stats | undefined> {
  try {
    return yield* act<fs.Stats>('stat', path, path);
  } catch (error) {
    if (causeCode(error) !== 'ENOENT') throw error;
  }
}

/** Windows refuses a plain rename over a file that anyone has open. */
function* rename(path: string, draft: string, target: string): Steps<void> {
  try {
    yield* act('rename', path, draft, target);
  } catch (error) {
    const { replaceOpenFile } = native;
    const isBusy = /^E(PERM|BUSY|ACCES)$/.test(causeCode(error) ?? '');
    const names = [toNamespacedPath(draft), toNamespacedPath(target)] as const;
    if (!isBusy || !replaceOpenFile || !(yield* call(replaceOpenFile, ...names))) throw error;
  }
}

/** Writes beside the file and then renames, so that a failure or a kill leaves the old one whole. */
export function* replaceFile(path: string, write: (sink: Sink) => Steps<void>): Steps<void> {
  const old = yield* existing(path);
  const isDevice = old !== undefined && !old.isFile();
  const target = old && !isDevice ? yield* act<string>('realpath', path, path) : path;
  const draft = join(
    dirname(target),
    `.${basename(target).slice(0, 40)}.${Math.random().toString(36).slice(2)}.tmp`,
  );
  const fd = yield* isDevice
    ? act<number>('open', path, path, 'w')
    : act<number>('open', path, draft, 'wx');
  let isOpen = true;
  try {
    if (old && !isDevice) yield* act('fchmod', path, fd, old.mode);
    yield* write(sinkFor(path, fd));
    if (isDevice) return;
    yield* act('fsync', path, fd);
    isOpen = false;
    fs.closeSync(fd);
    yield* rename(path, draft, target);
  } finally {
    if (isOpen) fs.closeSync(fd);
    if (!isDevice) fs.rmSync(draft, { force: true });
  }
}

/** zlib is loaded on first use, which keeps corvec quick to load. */
export function* zlibSteps(
  action: 'gzip' | 'gunzip',
  bytes: Uint8Array,
  maxOutputLength: number,
): Steps<Buffer> {
  const zlib = require('node:zlib') as typeof import('node:zlib');
  try {
    return (yield {
      now: () => zlib[`${action}Sync`](bytes, { maxOutputLength }),
      later: () => promisify(zlib[action])(bytes, { maxOutputLength }),
    }) as Buffer;
  } catch (cause) {
    const { code, message } = (cause ?? {}) as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE')
      fail('ERR_TOO_LARGE', `the data unpacks to more than ${maxOutputLength} bytes`, { cause });
    if (!String(code).startsWith('Z_')) throw cause;
    fail(
      code === 'Z_BUF_ERROR' ? 'ERR_TRUNCATED' : 'ERR_PARSE',
      `the gzip data is damaged: ${message}`,
      { cause },
    );
  }
}
