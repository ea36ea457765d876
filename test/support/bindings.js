import { createRequire } from 'node:module';
import { root } from '../../scripts/shell.js';

const require = createRequire(import.meta.url);

export const addonPath = () => require('node-gyp-build').resolve(root);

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
