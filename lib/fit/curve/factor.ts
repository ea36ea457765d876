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

/** Always an array of doubles, even where they are whole, so that the loops here see one kind. */
function divided(a: readonly number[], divisor: number): number[] {
  const result = [0.5];
  for (let i = 0; i < a.length; i++) result[i] = a[i] / divisor;
  result.length = a.length;
  return result;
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
    const rest = columns.map((column, j) => divided(column, this.lengths[j] || 1));
    const open = columns.map((_, j) => j);
    const side = divided(b, 1);
    while (open.length > 0) {
      let most = 0;
      let longest = 0;
      for (let k = 0; k < open.length; k++) {
        const square = dot(rest[open[k]], rest[open[k]]);
        if (square <= most) continue;
        most = square;
        longest = k;
      }
      if (!(most > resolution ** 2)) break;
      const pivot = open.splice(longest, 1)[0];
      const row = divided(this.lengths, 1).fill(0);
      row[pivot] = Math.sqrt(most);
      const q = divided(rest[pivot], row[pivot]);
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
    const x = divided(this.lengths, 1).fill(0);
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
