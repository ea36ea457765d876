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

/** Throws if `value`, an argument past the last parameter, is an options object. */
export function refuseOptions(name: string, value: unknown): void {
  if (isOptions(value))
    fail(
      'ERR_INVALID_TYPE',
      `${name} takes no options in this place, but got { ${Object.keys(value).join(', ')} }`,
    );
}

/** `length` stops at the first parameter with a default, so the rest are counted in the source. */
function parameterCount(original: Callable): number {
  const source = Function.prototype.toString.call(original);
  let count = 1;
  for (let k = source.indexOf('(') + 1, depth = 0; depth >= 0 && k < source.length; k++) {
    if ('([{'.includes(source[k])) depth++;
    else if (')]}'.includes(source[k])) depth--;
    else if (depth === 0 && source[k] === ',') count++;
    else if (depth === 0 && source.startsWith('...', k)) return Infinity;
  }
  return /^[^(]*\(\s*\)/.test(source) ? 0 : count;
}

function guarded(name: string, original: Callable): Callable {
  const { length } = original;
  let count: number | undefined;
  const check = (args: unknown[]) => {
    count ??= parameterCount(original);
    for (let k = count; k < args.length; k++) refuseOptions(name, args[k]);
  };
  const checked = function (this: unknown, ...args: unknown[]) {
    if (args.length > length && args.length > (count ?? 0)) check([...args]);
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
  return Object.defineProperties(wrapper, { name: { value: name }, length: { value: length } });
}

/**
 * Makes every function of a namespace, and every method of a class, refuse an options object past
 * its last parameter. Returns its argument.
 */
export function strict<Owner extends object>(owner: Owner): Owner {
  for (const holder of typeof owner === 'function'
    ? [owner, (owner as Callable).prototype]
    : [owner]) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const { value } = Object.getOwnPropertyDescriptor(holder, name) as PropertyDescriptor;
      if (typeof value === 'function' && name !== 'constructor')
        holder[name] = guarded(name, value);
    }
  }
  return owner;
}
