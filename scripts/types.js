// Writes the declarations, once for TypeScript 5.7 and later and once for the versions before it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { root, run } from './shell.js';

/**
 * The compiler API, which TypeScript 7 no longer has. `import` would scan its 9 MB first.
 * @type {typeof import('typescript-5.9')}
 */
export const ts = createRequire(import.meta.url)('typescript-5.9');

/** As the source states them. */
export const PLAIN_TYPES = `${root}dist/before-5.7`;

const TYPED_ARRAY = /^(Big)?(Float|Int|Uint)\d+(Clamped)?Array$/;

/**
 * Cuts a declaration file after the name of each typed array's type, and drops any type argument there.
 * @param {string} text
 */
function splitAfterTypedArrays(text) {
  const file = ts.createSourceFile('types.d.ts', text, ts.ScriptTarget.Latest);
  /** @type {string[]} */
  const pieces = [];
  let start = 0;
  /** @param {import('typescript-5.9').Node} node */
  function visit(node) {
    if (!ts.isTypeReferenceNode(node) || !TYPED_ARRAY.test(node.typeName.getText(file)))
      return void ts.forEachChild(node, visit);
    pieces.push(text.slice(start, node.typeName.end));
    start = node.end;
  }
  visit(file);
  return [...pieces, text.slice(start)];
}

export function writeTypes() {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json']);
  writeFileSync(`${PLAIN_TYPES}/index.d.mts`, "export * from './index.js';\n");
  for (const file of readdirSync(PLAIN_TYPES, { recursive: true, encoding: 'utf8' })) {
    if (!/\.d\.m?ts$/.test(file)) continue;
    const pieces = splitAfterTypedArrays(readFileSync(`${PLAIN_TYPES}/${file}`, 'utf8'));
    writeFileSync(`${PLAIN_TYPES}/${file}`, pieces.join(''));
    // Since 5.7 a typed array's type names its buffer. Ours is new, or else that of `out` or of the
    // array that a matrix wraps, which may be shared. Leaving it open lets a result be assigned to
    // a variable of either kind, and be transferred.
    mkdirSync(dirname(`${root}dist/${file}`), { recursive: true });
    writeFileSync(`${root}dist/${file}`, pieces.join('<any>'));
  }
}
