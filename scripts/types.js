// Writes the declarations, once for TypeScript 5.7 and later and once for the versions before it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { root, run } from './shell.js';

/** As the source states them. */
export const PLAIN_TYPES = `${root}dist/before-5.7`;

const COMMENT_OR_ARRAY =
  /\/\*\*[\s\S]*?\*\/|\b((?:Big)?(?:Float|Int|Uint)\d+(?:Clamped)?Array)\b(?:<ArrayBuffer(?:Like)?>)?/g;

/**
 * Since 5.7 a typed array's type names its buffer. Ours is new, or else that of `out` or of the
 * array that a matrix wraps, which may be shared. Leaving it open lets a result be assigned to a
 * variable of either kind, and be transferred.
 * @param {string} text
 */
const withOpenBuffers = (text) =>
  text.replace(COMMENT_OR_ARRAY, (all, name) => (name ? `${name}<any>` : all));

export function writeTypes() {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json']);
  writeFileSync(`${PLAIN_TYPES}/index.d.mts`, "export * from './index.js';\n");
  for (const file of readdirSync(PLAIN_TYPES, { recursive: true, encoding: 'utf8' })) {
    if (!/\.d\.m?ts$/.test(file)) continue;
    const text = readFileSync(`${PLAIN_TYPES}/${file}`, 'utf8');
    writeFileSync(`${PLAIN_TYPES}/${file}`, text.replace(/(?<=Array)<ArrayBuffer(Like)?>/g, ''));
    mkdirSync(dirname(`${root}dist/${file}`), { recursive: true });
    writeFileSync(`${root}dist/${file}`, withOpenBuffers(text));
  }
}
