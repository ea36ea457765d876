// Recognises files that are not text, or no table, by their first bytes.
import { fail } from '../../runtime/errors.js';

const BINARY: [signature: string, what: string][] = [
  ['\x93NUMPY', 'a .npy file; io.readNpy reads it'],
  [
    'PK\x03\x04',
    'a zip archive or a spreadsheet; io.readNpz reads an .npz, and a spreadsheet must be saved as CSV',
  ],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook; save it as CSV'],
  ['\xfd7zXZ\x00', 'packed with xz; unpack it, or use gzip'],
  ['\x28\xb5\x2f\xfd', 'packed with zstd; unpack it, or use gzip'],
  ['7z\xbc\xaf', 'a 7-Zip archive; unpack it'],
  ['PAR1\x15', 'a Parquet file; save it as CSV'],
  ['ARROW1\x00', 'an Arrow file; save it as CSV'],
  ['\x89HDF', 'an HDF5 file; save it as CSV or .npy'],
  ['SQLite format 3\x00', 'a database; export it as CSV'],
  ['MATLAB 5.0 MAT', 'a MAT file; save it as CSV'],
  ['%PDF-', 'a PDF document'],
];
const INSPECTED_BYTES = 4096;

export function refuseBinary(bytes: Buffer): void {
  const start = bytes.toString('latin1', 0, 16);
  const what = /^BZh\d(1AY&SY|.rE8P)/.test(start)
    ? 'packed with bzip2; unpack it, or use gzip'
    : BINARY.find(([signature]) => start.startsWith(signature))?.[1];
  if (what) fail('ERR_UNSUPPORTED', `this is ${what}`);
}

/** Any bytes at all make a table of text, where the other readers would stumble over them. */
export function refuseNonTable(bytes: Buffer): void {
  refuseBinary(bytes);
  let end = Math.min(bytes.length, INSPECTED_BYTES);
  // Loggers pad their files with zeros.
  while (end > 0 && bytes[end - 1] === 0) end--;
  let controls = 0;
  for (let k = 0; k < end; k++) if (bytes[k] < 9 || (bytes[k] > 13 && bytes[k] < 26)) controls++;
  if ((controls > 1 && controls * 50 > end) || (end === 0 && bytes.length > 0))
    fail('ERR_UNSUPPORTED', 'this is a binary file, not text; io.recall reads raw numbers');
  const start = bytes.toString('latin1', 0, 200);
  if (/^\s*(<(!doctype|html|\?xml|table)|(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[)/i.test(start))
    fail(
      'ERR_UNSUPPORTED',
      `this is ${/^\s*</.test(start) ? 'HTML or XML' : 'JSON'}, not a table of delimited text`,
    );
}
