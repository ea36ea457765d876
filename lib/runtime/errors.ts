/** A numerical or file failure. Misuse throws `TypeError` or `RangeError` instead. */
export class CorvecError extends Error {
  /** Names the kind of failure, and stays the same in every release. */
  declare readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
CorvecError.prototype.name = 'CorvecError';

const KINDS = {
  ERR_INVALID_TYPE: 'type',
  ERR_DETACHED: 'type',
  ERR_HANDLER_VERSION: 'type',
  ERR_INVALID_VALUE: 'range',
  ERR_DIMENSION: 'range',
  ERR_INDEX: 'range',
  ERR_EMPTY: 'range',
  ERR_NOT_FINITE: 'range',
  ERR_NOT_SORTED: 'range',
  ERR_DUPLICATE: 'range',
  ERR_OUT_OF_DOMAIN: 'range',
  ERR_OVERFLOW: 'range',
  ERR_OVERLAP: 'range',
  ERR_TOO_LARGE: 'range',
  ERR_EXPRESSION: 'range',
  ERR_HANDLER_CYCLE: 'range',
  ERR_NOT_SYMMETRIC: 'failure',
  ERR_NOT_POSITIVE_DEFINITE: 'failure',
  ERR_NOT_POSITIVE_SEMIDEFINITE: 'failure',
  ERR_NOT_CONVEX: 'failure',
  ERR_SINGULAR: 'failure',
  ERR_NO_CONVERGENCE: 'failure',
  ERR_ORACLE: 'failure',
  ERR_UNSUPPORTED: 'failure',
  ERR_FILE: 'failure',
  ERR_PARSE: 'failure',
  ERR_AMBIGUOUS: 'failure',
  ERR_TRUNCATED: 'failure',
  ERR_FORMAT_VERSION: 'failure',
  ERR_OUT_OF_MEMORY: 'failure',
  ERR_QUEUE_FULL: 'failure',
  ERR_STATE: 'failure',
  ERR_LOAD: 'failure',
  ERR_INTERNAL: 'failure',
} as const;

/** The `code` of an error that corvec throws. */
export type ErrorCode = keyof typeof KINDS;

/** Makes the error of the class that belongs to `code`. */
export function codedError(code: ErrorCode, message: string, options?: ErrorOptions): Error {
  if (KINDS[code] === 'failure') return new CorvecError(code, message, options);
  const Class = KINDS[code] === 'type' ? TypeError : RangeError;
  return Object.assign(new Class(message, options), { code });
}

export function fail(code: ErrorCode, message: string, options?: ErrorOptions): never {
  throw codedError(code, message, options);
}

/** Bundling puts an underscore before the name of a class that refers to itself. */
export function className(value: object): string {
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === 'string' ? name.replace(/^_/, '') : '';
}

/** A short description of a value for a message. It runs none of the value's own code. */
export function describe(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const name = className(value);
  if (name === 'Object' || name === '') return 'an object';
  return `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}`;
}

/** Throws the `TypeError` for an argument that is not what was expected. */
export function failType(name: string, expected: string, value: unknown): never {
  fail('ERR_INVALID_TYPE', `${name} must be ${expected}, but is ${describe(value)}`);
}
