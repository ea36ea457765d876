import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from './errors.js';

/** Loads the addon. Each copy of this file gets an instance of its own, over the same threads. */
export function loadAddon(): unknown {
  const path = join(__dirname, '..', 'build', 'Release', 'corvec.node');
  if (!existsSync(path)) fail('ERR_LOAD', `${path} is missing; run "npm run build"`);
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports;
}
