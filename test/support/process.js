import { execFile, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/shell.js';

/** Runs Node in the package's root and returns what it printed. Rejects unless it exits with 0. */
export async function node(args, env = {}, timeout = process.env.CORVEC_TEST_NODE ? 1e6 : 1e5) {
  const options = {
    cwd: root,
    env: { ...process.env, ...env },
    timeout,
  };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

/** Runs CommonJS code, which may await, in a new process, and returns the JSON value it returns. */
export async function inProcess(code, env) {
  const script = `(async () => { ${code} })().then((value) => console.log(JSON.stringify(value ?? null)))`;
  return JSON.parse(await node(['--eval', script], env));
}

/** An empty folder that is removed when the current test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'corvec-test-')).replaceAll(sep, '/');
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a program that is killed when the current test ends. */
export function started(command, args) {
  const child = spawn(command, args, { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill('SIGKILL'));
  let text = '';
  child.stdout.on('data', (chunk) => {
    text += chunk;
  });
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      child.stdout.on('data', () => pattern.test(text) && resolve(pattern.exec(text)));
      child
        .once('error', reject)
        .once('exit', () => reject(new Error(`${command} ended: ${text}`)));
    });
  return { child, printed };
}
