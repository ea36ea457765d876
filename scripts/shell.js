import { spawnSync } from 'node:child_process';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** With forward slashes on Windows too, so that it can stand in source text. */
export const root = fileURLToPath(new URL('..', import.meta.url)).replaceAll(sep, '/');

/**
 * Runs a command in the package's root with its output shown, and exits if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  const shell = process.platform === 'win32';
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: 'inherit',
    shell,
    ...options,
  });
  if (status !== 0)
    stop(`${[command, ...args.slice(0, 8)].join(' ')} failed. ${error?.message ?? ''}`);
}

/**
 * Returns what a command prints, or undefined if it is missing or fails.
 * @param {string} command
 * @param {string[]} args
 */
export function output(command, args, cwd = root) {
  const { status, stdout } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  return status === 0 ? stdout : undefined;
}

/**
 * Runs a tool from the development dependencies.
 * @param {string} name
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function runTool(name, args, options) {
  run(`${root}node_modules/.bin/${name}`, args, options);
}

/** @param {string} message */
export function say(message) {
  console.error(`corvec: ${message}`);
}

/**
 * @param {string} message
 * @returns {never}
 */
export function stop(message) {
  say(message);
  process.exit(1);
}
