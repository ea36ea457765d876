// As much of the zip format as NumPy uses: stored and deflated entries, with ZIP64's sizes.
import { checkAllocation, MAX_LENGTH } from '../../runtime/arrays.js';
import { fail } from '../../runtime/errors.js';
import { lend, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import type { Sink } from '../transport/files.js';
import { zlibSteps } from '../transport/packing.js';

export interface ZipEntry {
  name: string;
  /** Once it is unpacked. */
  size: number;
  method: number;
  crc: number;
  data: Buffer;
}

const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
};
const [STORED, DEFLATED] = [0, 8];
const IN_ZIP64 = 0xffffffff;
/** Deflate cannot pack more tightly. */
const MOST_RATIO = 1032;

/** The record of at least `length` bytes at `place`, and all that follows it. */
function recordAt(bytes: Buffer, place: number, signature: number, length: number): Buffer {
  if (place + length > bytes.length || bytes.readUInt32LE(place) !== signature)
    fail('ERR_PARSE', "the archive's directory is damaged");
  return bytes.subarray(place);
}

const read64 = (bytes: Buffer, place: number) => Number(bytes.readBigUInt64LE(place));

function findDirectory(bytes: Buffer): [place: number, count: number] {
  const last =
    bytes.length < 22 ? -1 : bytes.lastIndexOf('PK\x05\x06', bytes.length - 22, 'latin1');
  if (last < 0) {
    const start = bytes.toString('latin1', 0, 6);
    if (start.startsWith('PK')) fail('ERR_TRUNCATED', 'the archive ends before its directory');
    fail(
      'ERR_PARSE',
      `this is no .npz file${start === '\x93NUMPY' ? '; io.readNpy reads it' : ''}`,
    );
  }
  if (last < 20 || bytes.readUInt32LE(last - 20) !== SIGNATURE.locator)
    return [bytes.readUInt32LE(last + 16), bytes.readUInt16LE(last + 10)];
  const end = recordAt(bytes, read64(bytes, last - 12), SIGNATURE.end64, 56);
  return [read64(end, 48), read64(end, 32)];
}

/** Those of the size, the packed size and the place that do not fit follow in an extra field. */
function widened(fields: number[], extras: Buffer): number[] {
  let place = 0;
  while (place + 4 <= extras.length && extras.readUInt16LE(place) !== 1)
    place += 4 + extras.readUInt16LE(place + 2);
  place -= 4;
  return fields.map((field) => {
    if (field !== IN_ZIP64) return field;
    place += 8;
    return place + 8 <= extras.length
      ? read64(extras, place)
      : fail('ERR_PARSE', 'a ZIP64 size is missing');
  });
}

export function entriesOf(bytes: Buffer): ZipEntry[] {
  let [place, count] = findDirectory(bytes);
  const entries = [];
  for (let packedBytes = 0; count > 0; count--) {
    const head = recordAt(bytes, place, SIGNATURE.central, 46);
    const nameEnd = 46 + head.readUInt16LE(28);
    const extrasEnd = nameEnd + head.readUInt16LE(30);
    const name = head.toString('utf8', 46, nameEnd);
    const [size, packed, start] = widened(
      [24, 20, 42].map((k) => head.readUInt32LE(k)),
      head.subarray(nameEnd, extrasEnd),
    );
    const method = head.readUInt16LE(10);
    if (head[8] & 1 || (method !== STORED && method !== DEFLATED))
      fail('ERR_UNSUPPORTED', `"${name}" is encrypted, or packed by another method than deflate`);
    const local = recordAt(bytes, start, SIGNATURE.local, 30);
    const data = local
      .subarray(30 + local.readUInt16LE(26) + local.readUInt16LE(28))
      .subarray(0, packed);
    packedBytes += packed;
    // Entries that overlap could unpack to any size.
    if (
      data.length < packed ||
      packedBytes > bytes.length ||
      size > packed * (method === STORED ? 1 : MOST_RATIO)
    )
      fail('ERR_PARSE', `the size of "${name}" does not fit the archive`);
    entries.push({ name, size, method, crc: head.readUInt32LE(16), data });
    place += extrasEnd + head.readUInt16LE(32);
  }
  return entries;
}

/** `isOwn` says that no user can reach the archive's bytes. */
export function* unpackSteps(
  { name, size, method, crc, data }: ZipEntry,
  isOwn: boolean,
): Steps<Buffer> {
  checkAllocation(size, 1, `"${name}"`);
  const bytes = method === STORED ? data : yield* zlibSteps('inflateRaw', data, size, size);
  if (
    bytes.length !== size ||
    (yield* lend([isOwn ? bytes : undefined], native.crc32, bytes, 0)) !== crc
  )
    fail('ERR_PARSE', `"${name}" is damaged: its checksum is wrong`);
  return bytes;
}

/** Little-endian fields of two and four bytes. */
function record(...fields: [bytes: 2 | 4, value: number][]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [size]) => sum + size, 0));
  fields.reduce((place, [size, value]) => bytes.writeUIntLE(value, place, size), 0);
  return bytes;
}

/** The entries' bytes must be out of the user's reach. Their date is fixed, as NumPy's is. */
export function* zipSteps(
  entries: [name: string, bytes: () => Buffer][],
  isCompressed: boolean,
  sink: Sink,
): Steps<void> {
  const [VERSION, UTF8_NAMES, NEW_YEAR_1980] = [20, 0x800, 0x21];
  if (entries.length >= 0xffff) fail('ERR_TOO_LARGE', 'an archive may have 65,534 arrays');
  const directory = [];
  let place = 0;
  for (const [text, bytesOf] of entries) {
    const [name, bytes] = [Buffer.from(text), bytesOf()];
    if (name.length > 0xffff) fail('ERR_TOO_LARGE', "an array's name may have 65,531 bytes");
    const crc = yield* lend([bytes], native.crc32, bytes, 0);
    const data = isCompressed ? yield* zlibSteps('deflateRaw', bytes, MAX_LENGTH) : bytes;
    const common = record(
      [2, VERSION],
      [2, UTF8_NAMES],
      [2, isCompressed ? DEFLATED : STORED],
      [2, 0],
      [2, NEW_YEAR_1980],
      [4, crc],
      [4, data.length],
      [4, bytes.length],
      [2, name.length],
      [2, 0],
    );
    const local = Buffer.concat([record([4, SIGNATURE.local]), common, name]);
    directory.push(
      record([4, SIGNATURE.central], [2, VERSION]),
      common,
      record([2, 0], [2, 0], [2, 0], [4, 0], [4, place]),
      name,
    );
    place += local.length + data.length;
    if (place > MAX_LENGTH) fail('ERR_TOO_LARGE', `an archive may have ${MAX_LENGTH} bytes`);
    yield* sink(local);
    yield* sink(data);
  }
  const listed = Buffer.concat(directory);
  const count = entries.length;
  yield* sink(
    Buffer.concat([
      listed,
      record(
        [4, SIGNATURE.end],
        [4, 0],
        [2, count],
        [2, count],
        [4, listed.length],
        [4, place],
        [2, 0],
      ),
    ]),
  );
}
