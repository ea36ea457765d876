// node --expose-gc contexts.cjs COUNT
// Loads corvec into contexts of their own, as Jest does for each test file, and counts the survivors.
const assert = require('node:assert');
const { readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const vm = require('node:vm');

const path = require.resolve('corvec');

/** The package's own files are loaded anew, and Node's modules are shared. */
function loadIn(context, file, loaded) {
  if (!loaded.has(file)) {
    const module = { exports: {} };
    loaded.set(file, module);
    const source = `(function (module, exports, require, __dirname) {${readFileSync(file, 'utf8')}\n})`;
    const own = (name) =>
      name[0] === '.' ? loadIn(context, join(dirname(file), name), loaded) : require(name);
    vm.runInContext(source, context)(module, module.exports, own, dirname(file));
  }
  return loaded.get(file).exports;
}

async function useOnce() {
  const context = vm.createContext({ process, Buffer, URL, TextDecoder, structuredClone });
  context.corvec = loadIn(context, path, new Map());
  const { SparseMatrix, vec } = context.corvec;
  globalThis.gc();
  assert.equal((await SparseMatrix.diagonal([4]).solveAsync([2]))[0], 0.5);
  globalThis.gc();
  assert.equal((await vec.sortAsync([2, 1]))[0], 1);
  assert.throws(() => SparseMatrix.diagonal([0]).lu(), { code: 'ERR_SINGULAR' });
  return new WeakRef(vm.runInContext('Object', context));
}

async function main(count) {
  const contexts = [];
  for (let k = 0; k < count; k++) contexts.push(await useOnce());
  const alive = () => contexts.filter((context) => context.deref()).length;
  for (let k = 0; k < 50 && alive() > 0; k++) await sleep(10).then(() => globalThis.gc());
  console.log(`${alive()} of ${count} alive`);
}

main(Number(process.argv[2]));
