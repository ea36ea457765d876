import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Matrix } from 'corvec';
import { PEERS, PYTHON } from './peers.js';
import type { Contestant } from './timing.js';

/**
 * A Python expression to time. `np`, `scipy`, `ctypes` and the case's inputs are in scope. So are
 * `mkl()`, which gives MKL as a ctypes library, and `ptr(array)`, which gives an argument for it.
 */
export interface PythonWork {
  python: string;
  /** Statements that run once, untimed. */
  setup?: string;
  /** An untimed expression over `result` that gives the numbers to compare. */
  output?: string;
}

interface Server {
  child: ChildProcess;
  replies: AsyncIterator<string>;
  folder: string;
}

let server: Server | undefined;
let lastKey = 0;

function start(): Server {
  const child = spawn(PYTHON, [`${PEERS}server.py`], { stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => process.exit(1));
  process.once('exit', stopPython);
  return { child, replies, folder: mkdtempSync(join(tmpdir(), 'corvec-bench-')) };
}

async function ask<Reply>(request: object): Promise<Reply> {
  server ??= start();
  server.child.kill('SIGCONT');
  server.child.stdin?.write(`${JSON.stringify(request)}\n`);
  const { value: line } = await server.replies.next();
  // Its BLAS threads spin after a call, which would take a core from whoever is timed next.
  server.child.kill('SIGSTOP');
  const { value, error } = JSON.parse(line ?? '{"error": "Python exited"}');
  if (error) throw new Error(error);
  return value;
}

export function stopPython(): void {
  if (!server) return;
  server.child.kill('SIGKILL');
  rmSync(server.folder, { recursive: true });
  server = undefined;
}

export function pythonVersions(): Promise<Record<string, string>> {
  return ask({ command: 'versions' });
}

/** Typed arrays and matrices travel as files, and everything else as JSON. */
function exported(value: unknown, file: string): unknown {
  const array = value instanceof Matrix ? value.data : value;
  if (!ArrayBuffer.isView(array)) return value;
  writeFileSync(file, new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  const type = array.constructor.name.replace(/^Big|Array$/g, '').toLowerCase();
  return { file, type, shape: value instanceof Matrix ? [value.rows, value.cols] : [-1] };
}

export async function pythonContestant(
  work: PythonWork,
  values: Record<string, unknown>,
): Promise<Contestant> {
  server ??= start();
  const { folder } = server;
  const key = ++lastKey;
  const file = join(folder, '.output');
  const inputs = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, exported(value, join(folder, name))]),
  );
  const { python: expression, setup = '', output = 'result' } = work;
  const firstSeconds = await ask<number>({
    command: 'prepare',
    key,
    inputs,
    setup,
    expression,
    output,
    file,
  });
  const numbers = new Float64Array(new Uint8Array(readFileSync(file)).buffer);
  return {
    firstSeconds,
    numbers,
    // Small work can be quicker on one BLAS thread, and the peer gets the better of the two.
    async time(calls) {
      const onAll = await ask<number>({ command: 'measure', key, calls, threads: null });
      if (onAll > 0.2) return onAll;
      return Math.min(onAll, await ask<number>({ command: 'measure', key, calls, threads: 1 }));
    },
    release: () => ask({ command: 'forget', key }),
  };
}
