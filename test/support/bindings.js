import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** The binary that corvec itself has loaded. */
export function addonPath() {
  require('corvec');
  return process.report
    .getReport()
    .sharedObjects.find((path) => /corvec(\.\w+)?\.node$/.test(path));
}

/** An instance of the addon of its own, without the checks that TypeScript adds. */
export function rawBindings() {
  const module = { exports: {} };
  process.dlopen(module, addonPath());
  const types = [
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  ];
  module.exports.initialize(
    (code, message) => Object.assign(new Error(message), { code }),
    (type, length) => new types[type](length),
    2 ** 30,
  );
  return module.exports;
}
