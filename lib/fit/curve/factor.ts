// Small least-squares problems, by Gram-Schmidt with pivoting. Columns are plain arrays, since a
// fit of few points spends most of its time here, and typed arrays are slow to make.

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm(a: readonly number[]): number {
  const square = dot(a, a);
  return square > 1e-280 && square < 1e280 ? Math.sqrt(square) : Math.hypot(...a);
}

/** y += factor·x. */
export function addScaled(y: number[], factor: number, x: readonly number[]): void {
  for (let i = 0; i < x.length; i++) y[i] += factor * x[i];
}

/** The QR factorization of columns scaled to length 1, so that their units don't matter. */
export class Factor {
  /** The independent columns, in the order in which they were taken. */
  readonly order: number[] = [];
  /** Qᵀ·b. */
  readonly projection: number[] = [];
  readonly lengths: number[];
  /** Row k of R, by the columns' own numbers. */
  readonly #rows: number[][] = [];

  /** A column within `resolution` of the span of the others is left out. */
  constructor(columns: readonly (readonly number[])[], b: readonly number[], resolution: number) {
    this.lengths = columns.map(norm);
    const rest = columns.map((column, j) => column.map((value) => value / (this.lengths[j] || 1)));
    const [open, side] = [columns.map((_, j) => j), [...b]];
    while (open.length > 0) {
      const squares = open.map((j) => dot(rest[j], rest[j]));
      const most = Math.max(...squares);
      if (!(most > resolution ** 2)) break;
      const [pivot] = open.splice(squares.indexOf(most), 1);
      const row = columns.map(() => 0);
      row[pivot] = Math.sqrt(most);
      const q = rest[pivot].map((value) => value / row[pivot]);
      for (const j of open) {
        row[j] = dot(q, rest[j]);
        addScaled(rest[j], -row[j], q);
      }
      const part = dot(q, side);
      addScaled(side, -part, q);
      this.order.push(pivot);
      this.projection.push(part);
      this.#rows.push(row);
    }
  }

  get rank(): number {
    return this.order.length;
  }

  /** R⁻¹·z, with zeros for the dependent columns. By default, the least-squares solution. */
  solve(z: readonly number[] = this.projection): number[] {
    const x = this.lengths.map(() => 0);
    for (let k = this.rank - 1; k >= 0; k--) {
      const [row, j] = [this.#rows[k], this.order[k]];
      x[j] = (z[k] - dot(row, x)) / row[j];
    }
    return x.map((value, j) => value && value / this.lengths[j]);
  }

  /** R⁻ᵀ·v. */
  solveTransposed(v: readonly number[]): number[] {
    const rest = v.map((value, j) => value / this.lengths[j]);
    return this.order.map((j, k) => {
      const z = rest[j] / this.#rows[k][j];
      addScaled(rest, -z, this.#rows[k]);
      return z;
    });
  }

  /** The dependent columns, and those that have more than `least` of a part in one. */
  entangled(least: number): number[] {
    const all = this.lengths.map((_, j) => j);
    const found = new Set(all.filter((j) => !this.order.includes(j)));
    for (const j of [...found]) {
      const shares = this.solve(this.#rows.map((row) => row[j]));
      for (const k of all) if (Math.abs(shares[k] * this.lengths[k]) > least) found.add(k);
    }
    return all.filter((j) => found.has(j));
  }
}
