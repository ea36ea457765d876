import { SparseMatrix } from '../../sparse/sparse.js';

/** The entries of a sparse matrix, in the order in which a reader meets them. */
export class Entries {
  readonly i: number[] = [];
  readonly j: number[] = [];
  readonly values: number[] = [];

  add(i: number, j: number, value: number): void {
    this.i.push(i);
    this.j.push(j);
    this.values.push(value);
  }

  /** Entries at the same place are added. */
  matrix(rows: number, cols: number): SparseMatrix {
    return SparseMatrix.fromTriplets(rows, cols, this.i, this.j, this.values);
  }

  /** The place of an entry that has been given twice. */
  repeated(rows: number, cols: number): [number, number] | undefined {
    const ones = new Float64Array(this.i.length).fill(1);
    const { i, j, values } = SparseMatrix.fromTriplets(
      rows,
      cols,
      this.i,
      this.j,
      ones,
    ).toTriplets();
    const k = values.findIndex((count) => count > 1);
    return k < 0 ? undefined : [i[k], j[k]];
  }
}
