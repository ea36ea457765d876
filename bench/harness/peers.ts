import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { installNpmPackages, installSystemPackages } from '../../scripts/setup.js';
import { output, root, run, say } from '../../scripts/shell.js';

export const PEERS = `${root}bench/peers/`;
export const PYTHON = `${PEERS}.venv/bin/python`;

export function installPeers(): void {
  installNpmPackages(PEERS);
  const modules = readFileSync(`${PEERS}requirements.txt`, 'utf8').trim().split('\n');
  const names = modules.map((line) => line.split('==')[0]);
  const probe = `import importlib.metadata as m; list(map(m.version, ${JSON.stringify(names)}))`;
  if (existsSync(PYTHON) && output(PYTHON, ['-c', probe]) !== undefined) return;
  if (output('python3', ['-c', 'import ensurepip']) === undefined)
    installSystemPackages(['python3-venv']);
  say(`installing the Python peers: ${modules.join(' ')}`);
  run('python3', ['-m', 'venv', `${PEERS}.venv`]);
  run(PYTHON, ['-m', 'pip', 'install', '--quiet', '--requirement', `${PEERS}requirements.txt`]);
}

/** Loads an npm peer. Its types are stated by the caller, since CI does not install it. */
export async function importPeer<Module>(name: string): Promise<Module> {
  const { load } = createRequire(PEERS)('./load.cjs');
  return load(name);
}
