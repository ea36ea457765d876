// JavaScript drops surplus arguments, so options that a function does not take would go unnoticed.
import { fail } from './errors.js';

type Callable = (...args: unknown[]) => unknown;

/** An object literal with a key. What `map` and event emitters add is something else. */
function isOptions(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return (
    (prototype === null || Object.getPrototypeOf(prototype) === null) &&
    Object.keys(value).length > 0
  );
}

/**
 * Throws if `value`, an argument past the last parameter, is an options object. Call it only where
 * `strict` cannot reach: in a constructor, or in a function that is exported by itself.
 */
export function refuseOptions(name: string, value: unknown): void {
  if (isOptions(value))
    fail(
      'ERR_INVALID_TYPE',
      `${name} takes no options in this place, but got { ${Object.keys(value).join(', ')} }`,
    );
}

function guarded(name: string, original: Callable, count: number): Callable {
  const check = (args: unknown[]) => {
    for (let k = count; k < args.length; k++) refuseOptions(name, args[k]);
  };
  const checked = function (this: unknown, ...args: unknown[]) {
    // With a copy, V8 need not allocate `args` in the usual case.
    if (args.length > count) check([...args]);
    return original.apply(this, args);
  };
  // An async call rejects instead of throwing.
  const wrapper = !name.endsWith('Async')
    ? checked
    : function (this: unknown, ...args: unknown[]) {
        try {
          return checked.apply(this, args);
        } catch (error) {
          return Promise.reject(error);
        }
      };
  return Object.defineProperties(wrapper, {
    name: { value: name },
    length: { value: original.length },
  });
}

function guardMethods(holder: Record<string, unknown>): void {
  const properties = Object.getOwnPropertyDescriptors(holder);
  for (const [name, { value }] of Object.entries(properties)) {
    if (typeof value !== 'function' || name === 'constructor') continue;
    const sync = name.endsWith('Async') ? properties[name.slice(0, -'Async'.length)] : undefined;
    const syncCount = sync?.value?.length ?? 0;
    // A twin that ends in `...rest` takes the sync form's parameters, and then its options.
    holder[name] = guarded(name, value, value.length < syncCount ? syncCount + 1 : value.length);
  }
}

/**
 * Makes every function of a namespace, and every method of a class, refuse an options object past
 * its last parameter. Returns its argument.
 *
 * A function's `length` counts its parameters, and stops at one with a default value. So write
 * `options?: Options`, and give no default to a parameter before it.
 */
export function strict<Owner extends object>(owner: Owner): Owner {
  guardMethods(owner as Record<string, unknown>);
  if (typeof owner === 'function') guardMethods((owner as Callable).prototype);
  return owner;
}
