// Changes of shape. They work on rows and on triplets, so their cost follows the nonzeros.
import { checkShape } from '../matrix/kinds.js';
import { checkInteger, checkSize } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { asIndices } from '../runtime/indices.js';
import { asSparse, emptySparse, emptyTriplets, fromTriplets, tripletsOf } from './assemble.js';
import { native } from './native.js';
import { built, type Sparse, transposed, viewOf } from './plain.js';

type Placed = [part: Sparse, rowOf: (i: number) => number];

/** Puts each part's rows where its function says; -1 leaves a row out. */
function place(rows: number, cols: number, parts: Placed[]): Sparse {
  const all = emptyTriplets(parts.reduce((sum, [part]) => sum + part.nonzeros, 0));
  let count = 0;
  for (const [part, rowOf] of parts) {
    const { i, j, values } = tripletsOf(part);
    for (let k = 0; k < i.length; k++) {
      all.i[count] = rowOf(i[k]);
      all.j[count] = j[k];
      all.values[count] = values[k];
      if (all.i[count] >= 0) count++;
    }
  }
  const [i, j, values] = [
    all.i.subarray(0, count),
    all.j.subarray(0, count),
    all.values.subarray(0, count),
  ];
  return fromTriplets(checkSize(rows, 'the size of the result'), cols, { i, j, values });
}

const isBlank = (matrix: Sparse) => matrix.rows + matrix.cols === 0;
const upright = (matrix: Sparse, isRows: boolean) => (isRows ? matrix : transposed(matrix));

function checkFits(part: Sparse, name: string, like: Sparse, isRows: boolean): void {
  checkShape(part, name, isRows ? part.rows : like.rows, isRows ? like.cols : part.cols);
}

export function concatenate(list: unknown, isRows: boolean): Sparse {
  if (!Array.isArray(list)) failType('parts', 'an array of matrices', list);
  const given = list.map((part, k) => asSparse(part, `parts[${k}]`));
  const first = given.find((part) => !isBlank(part)) ?? emptySparse(0, 0);
  let rows = 0;
  const parts = given.map((part, k): Placed => {
    if (!isBlank(part)) checkFits(part, `parts[${k}]`, first, isRows);
    const offset = rows;
    rows += upright(part, isRows).rows;
    return [upright(part, isRows), (i) => offset + i];
  });
  return upright(place(rows, upright(first, isRows).cols, parts), isRows);
}

export function insertLines(matrix: Sparse, at: number, lines: Sparse, isRows: boolean): Sparse {
  const [a, b] = [upright(matrix, isRows), upright(lines, isRows)];
  checkInteger(at, 'at', 0, a.rows);
  if (isBlank(a)) return lines;
  checkFits(lines, 'the inserted matrix', matrix, isRows);
  return upright(
    place(a.rows + b.rows, a.cols, [
      [a, (i) => (i < at ? i : i + b.rows)],
      [b, (i) => at + i],
    ]),
    isRows,
  );
}

export function deleteRows(a: Sparse, indices: unknown): Sparse {
  const gone = asIndices(indices, 'indices', a.rows)
    .sort()
    .filter((index, k, all) => k === 0 || index !== all[k - 1]);
  let passed = 0;
  const rowOf = (i: number) => {
    while (gone[passed] < i) passed++;
    return gone[passed] === i ? -1 : i - passed;
  };
  return place(a.rows - gone.length, a.cols, [[a, rowOf]]);
}

export function selectRows(a: Sparse, indices: unknown): Sparse {
  const rows = asIndices(indices, 'indices', a.rows);
  return built(rows.length, a.cols, native.sparseSelectRows(...viewOf(a), rows));
}
