// The versioned form in which objects pass through JSON or to a Worker.
import {
  CONSTRUCTORS,
  ELEMENT_TYPES,
  type ElementType,
  elementType,
  type TypedArray,
  uninitialized,
} from './arrays.js';
import { describe, fail } from './errors.js';

/** Plain data that survives `JSON.stringify` and `postMessage`, and restores an object exactly. */
export interface Snapshot {
  corvec: string;
  version: number;
  [field: string]: unknown;
}

const VERSION = 1;
const MAX_DEPTH = 64;

// A piece of base64 text stays far below V8's longest string.
const PIECE_BYTES = 3 * 2 ** 24;

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

function mapFields(value: object, convert: (field: unknown) => unknown): Record<string, unknown> {
  const present = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(present.map(([key, field]) => [key, convert(field)]));
}

/** JSON has no typed arrays, NaN, infinities or -0. */
function encode(value: unknown): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $number: '-0' };
    return Number.isFinite(value) ? value : { $number: String(value) };
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(encode);
  const $array = elementType(value);
  if ($array === undefined)
    return 'toJSON' in value ? (value.toJSON as () => unknown)() : mapFields(value, encode);
  const bytes = bytesOf(value as TypedArray);
  const base64 = [];
  for (let start = 0; start < bytes.length; start += PIECE_BYTES)
    base64.push(bytes.toString('base64', start, start + PIECE_BYTES));
  return { $array, length: (value as TypedArray).length, base64 };
}

function decodeArray(type: unknown, length: unknown, pieces: unknown): TypedArray {
  const isWellFormed =
    ELEMENT_TYPES.includes(type as ElementType) &&
    Number.isInteger(length) &&
    Array.isArray(pieces) &&
    pieces.every((piece) => typeof piece === 'string');
  if (!isWellFormed) fail('ERR_PARSE', 'the snapshot holds a malformed array');
  const size = (length as number) * CONSTRUCTORS[type as ElementType].BYTES_PER_ELEMENT;
  if (pieces.reduce((sum, piece) => sum + Buffer.byteLength(piece, 'base64'), 0) === size) {
    const array = uninitialized(type as ElementType, length as number);
    const bytes = bytesOf(array);
    if (pieces.reduce((offset, piece) => offset + bytes.write(piece, offset, 'base64'), 0) === size)
      return array;
  }
  fail(
    'ERR_TRUNCATED',
    `an array in the snapshot does not hold the ${length} elements that it promises`,
  );
}

function decode(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (depth > MAX_DEPTH) fail('ERR_PARSE', `the snapshot nests deeper than ${MAX_DEPTH} levels`);
  if (Array.isArray(value)) return value.map((item) => decode(item, depth + 1));
  const fields = value as Record<string, unknown>;
  if ('$number' in fields) return Number(fields.$number);
  if ('$array' in fields) return decodeArray(fields.$array, fields.length, fields.base64);
  return mapFields(value, (field) => decode(field, depth + 1));
}

/** A snapshot with its arrays and numbers as they are, which survives a clone but not JSON. */
export function plainSnapshot(kind: string, fields: object): Snapshot {
  return { corvec: kind, version: VERSION, ...fields };
}

export function encoded(plain: Snapshot): Snapshot {
  return mapFields(plain, encode) as Snapshot;
}

export function snapshotOf(kind: string, fields: object): Snapshot {
  return encoded(plainSnapshot(kind, fields));
}

/** The value of JSON text. Anything but text is returned as it is. */
export function parsed(source: unknown): unknown {
  try {
    return typeof source === 'string' ? JSON.parse(source.replace(/^\uFEFF/, '')) : source;
  } catch (cause) {
    fail('ERR_PARSE', `the snapshot is not JSON: ${(cause as Error).message}`, { cause });
  }
}

/** Decodes a snapshot or its JSON text. The constructor that takes the fields checks them. */
export function openSnapshot<Fields>(source: unknown, kind?: string): Fields & Snapshot {
  const value = parsed(source) as Snapshot | null;
  if (typeof value?.corvec !== 'string' || (kind !== undefined && value.corvec !== kind)) {
    fail(
      'ERR_PARSE',
      `expected a snapshot of a ${kind ?? 'corvec object'}, but got ${describe(value?.corvec ?? value)}`,
    );
  }
  if (value.version !== VERSION) {
    fail(
      'ERR_FORMAT_VERSION',
      `the snapshot has version ${describe(value.version)}, and this release reads version ${VERSION}`,
    );
  }
  return decode(value, 0) as Fields & Snapshot;
}
