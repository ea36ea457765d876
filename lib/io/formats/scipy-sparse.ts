// The arrays in which SciPy's save_npz stores a sparse matrix.
import { MAX_LENGTH, type TypedArray, uninitialized } from '../../runtime/arrays.js';
import { fail } from '../../runtime/errors.js';
import type { Steps } from '../../runtime/steps.js';
import { type CompressedLines, tripletSteps } from '../../sparse/assemble.js';
import type { Sparse } from '../../sparse/plain.js';
import { convert } from '../../vector/create.js';
import { asEntries, type NpyArray, partsOf } from './npy.js';

type Arrays = Map<string, NpyArray>;

/** The row and the column of each stored value. Padding has the row −1. */
type Places = [i: Int32Array, j: Int32Array];

const refuse = (reason: string) => fail('ERR_PARSE', `the sparse matrix is damaged: ${reason}`);

/** An array of integers from `least` to `most`. */
function integers(arrays: Arrays, name: string, least: number, most: number): Int32Array {
  const { code, data } = arrays.get(name) ?? refuse(`it lacks "${name}"`);
  if (!/^[iu]/.test(code)) refuse(`"${name}" does not hold integers`);
  for (let k = 0; k < data.length; k++) {
    if (data[k] < least || data[k] > most)
      refuse(`${name}[${k}] is ${data[k]}, which is not from ${least} to ${most}`);
  }
  return code === 'i4' ? (data as Int32Array) : convert(data, 'int32');
}

function compressed(arrays: Arrays, lines: number, width: number): Places {
  const across = integers(arrays, 'indices', 0, width - 1);
  const pointers = integers(arrays, 'indptr', 0, across.length);
  if (pointers.length !== lines + 1 || pointers[0] !== 0) refuse('"indptr" does not fit its shape');
  const down = uninitialized('int32', across.length).fill(-1);
  for (let line = 0; line < lines; line++) {
    if (pointers[line + 1] < pointers[line]) refuse('"indptr" decreases');
    for (let k = pointers[line]; k < pointers[line + 1]; k++) down[k] = line;
  }
  return [down, across];
}

function placesBy(count: number, placeOf: (k: number) => [number, number]): Places {
  const [i, j] = [uninitialized('int32', count), uninitialized('int32', count)];
  for (let k = 0; k < count; k++) [i[k], j[k]] = placeOf(k);
  return [i, j];
}

function placesOf(
  arrays: Arrays,
  format: string,
  rows: number,
  cols: number,
  { shape, isFortran }: NpyArray,
): Places {
  const count = shape.reduce((product, size) => product * size, 1);
  // The indices of element k of the data, whichever way they are stored.
  const strides = shape.map((_, axis) =>
    (isFortran ? shape.slice(0, axis) : shape.slice(axis + 1)).reduce(
      (product, size) => product * size,
      1,
    ),
  );
  const indexOf = (k: number, axis: number) => Math.floor(k / strides[axis]) % shape[axis];
  if (format === 'csr') return compressed(arrays, rows, cols);
  if (format === 'csc') return compressed(arrays, cols, rows).reverse() as Places;
  if (format === 'coo')
    return [integers(arrays, 'row', 0, rows - 1), integers(arrays, 'col', 0, cols - 1)];
  if (format === 'dia') {
    const offsets = integers(arrays, 'offsets', -MAX_LENGTH, MAX_LENGTH);
    if (shape.length !== 2 || shape[0] !== offsets.length)
      refuse('"offsets" does not fit its data');
    return placesBy(count, (k) => {
      const col = indexOf(k, 1);
      const row = col - offsets[indexOf(k, 0)];
      return [row >= 0 && row < rows && col < cols ? row : -1, col];
    });
  }
  if (format !== 'bsr')
    fail('ERR_UNSUPPORTED', `the sparse format "${format}" is not one of SciPy's`);
  const [blocks, height, width] = shape;
  if (shape.length !== 3 || rows % height !== 0 || cols % width !== 0)
    refuse('its blocks do not fit its shape');
  const [down, across] = compressed(arrays, rows / height, cols / width);
  if (down.length !== blocks) refuse('"indices" does not fit its data');
  return placesBy(count, (k) => {
    const block = indexOf(k, 0);
    return [
      down[block] < 0 ? -1 : down[block] * height + indexOf(k, 1),
      across[block] * width + indexOf(k, 2),
    ];
  });
}

/** The matrix, or its real and imaginary parts. */
export function* sparseSteps(arrays: Arrays, format: string): Steps<Sparse[]> {
  const sides = integers(arrays, 'shape', 0, MAX_LENGTH);
  if (sides.length !== 2)
    fail('ERR_UNSUPPORTED', `the sparse array has ${sides.length} dimensions; reshape it to two`);
  const [rows, cols] = sides;
  const stored = arrays.get('data') as NpyArray;
  const [i, j] = placesOf(arrays, format, rows, cols, stored);
  const isPadded = i.includes(-1) || j.includes(-1);
  const kept = <List extends TypedArray>(list: List) =>
    (isPadded ? (list as Int32Array).filter((_, k) => i[k] >= 0 && j[k] >= 0) : list) as List;
  const matrices = [];
  for (const part of partsOf(stored)) {
    if (part.length !== i.length || part.length !== j.length)
      refuse('its indices do not fit its data');
    matrices.push(yield* tripletSteps(rows, cols, kept(i), kept(j), kept(asEntries(part))));
  }
  return matrices;
}

/** What `scipy.sparse.load_npz` wants, apart from the format's name. */
export function sparseArrays(
  rows: number,
  cols: number,
  { pointers, indices }: CompressedLines,
  data: unknown,
): Record<string, unknown> {
  return { indices, indptr: pointers, shape: BigInt64Array.of(BigInt(rows), BigInt(cols)), data };
}
