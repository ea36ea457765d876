// What the scripts install, on a pretended machine whose commands only record their arguments.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { root } from '../scripts/shell.js';
import { needs } from './support/host.js';
import { temporaryFolder } from './support/process.js';

/** Runs `installTools` as a user who is not root and has these commands. */
function installWith(commands) {
  const folder = temporaryFolder();
  for (const command of commands) {
    const script = `#!/bin/sh\n[ "$1" = --version ] || echo ${command} "$@" >>${folder}/log\n`;
    writeFileSync(`${folder}/${command}`, script, { mode: 0o755 });
  }
  const code = `process.getuid = () => 1000; import('./scripts/setup.js').then((m) => m.installTools())`;
  const { status, stderr } = spawnSync(process.execPath, ['--eval', code], {
    cwd: root,
    env: { PATH: folder },
    encoding: 'utf8',
  });
  const log = existsSync(`${folder}/log`) ? readFileSync(`${folder}/log`, 'utf8') : '';
  return { status, stderr, log };
}

test('only the missing tools are installed system-wide, and they are named first', (context) => {
  needs(context, 'nativeTools');
  const { status, stderr, log } = installWith(['apt-get', 'sudo', 'g++', 'python3']);
  expect([status, stderr]).toEqual([
    0,
    'corvec: installing system-wide, with sudo: cmake ninja-build\n',
  ]);
  expect(log).toMatch(/ install --no-install-recommends cmake ninja-build\n$/);
});

test('nothing is installed where the tools are there', (context) => {
  needs(context, 'nativeTools');
  expect(installWith(['apt-get', 'sudo', 'g++', 'python3', 'cmake', 'ninja'])).toEqual({
    status: 0,
    stderr: '',
    log: '',
  });
});

test('without sudo, the command to run is named', (context) => {
  needs(context, 'nativeTools');
  expect(installWith(['apt-get', 'python3', 'cmake', 'ninja'])).toEqual({
    status: 1,
    stderr: expect.stringContaining('apt-get install g++\n'),
    log: '',
  });
});
