// Seeded shapes and their data.
import { Matrix, vec } from 'corvec';
import { uniform, uniformSource } from '../../harness/data.js';
import type { PythonWork } from '../../harness/python.js';
import type { Case, Peer } from '../../harness/suite.js';

/** A drawn piece of work. */
export interface Shape {
  label: string;
  /** What it must read and write, if that is all it does. */
  bytes?: number;
  /** For a product: its additions and multiplications. */
  operations?: number;
  /** Makes the data, so it is called only for a row that runs. */
  make(): Case<unknown>;
}

export type Families = Record<string, (draw: Draw) => Shape>;

const logarithmic = (low: number, high: number, fraction: number) =>
  Math.round(low * (high / low) ** fraction);

export class Draw {
  /** `scale`, from 0 to 1, places this draw between the smallest and the largest size. */
  constructor(
    readonly random: () => number,
    private readonly scale: number,
    public isSingle: boolean,
  ) {}

  /** For a family that has no Float32 form. */
  inFloat64(): this {
    this.isSingle = false;
    return this;
  }

  get elementBytes(): number {
    return this.isSingle ? 4 : 8;
  }

  /** The main size. */
  size(low = 100, high = 5e6): number {
    return logarithmic(low, high, this.scale);
  }

  /** Any other size. */
  between(low: number, high: number): number {
    return logarithmic(low, high, this.random());
  }

  pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[Math.floor(this.random() * choices.length)];
  }

  /** The long and the short side of a matrix with this many entries, from skinny to square. */
  tall(low = 100, high = 5e6): [number, number] {
    const entries = this.size(low, high);
    const short = this.between(2, Math.sqrt(entries));
    return [Math.max(short, Math.round(entries / short)), short];
  }

  /** The same, either way up. */
  sides(low?: number, high?: number): [number, number] {
    const [long, short] = this.tall(low, high);
    return this.random() < 0.5 ? [long, short] : [short, long];
  }

  /** Uniform numbers. Either type is typed as Float64Array, which spares each family a union. */
  vector(length: number, low = -1, high = 1): Float64Array {
    const values = uniform(length, Math.floor(this.random() * 2 ** 31), low, high);
    return this.isSingle ? (vec.convert(values, 'float32') as unknown as Float64Array) : values;
  }

  matrix(rows: number, cols: number): Matrix {
    return new Matrix(rows, cols, this.vector(rows * cols));
  }

  indices(length: number, limit: number): Int32Array {
    return Int32Array.from({ length }, () => Math.floor(this.random() * limit));
  }
}

/** One draw from each of `count` equal parts of the range of sizes. They depend on no other family. */
export function drawsFor(family: string, seed: number, count: number): Draw[] {
  const key = [...family].reduce((hash, char) => Math.imul(hash, 31) + char.charCodeAt(0), seed);
  const random = uniformSource(key);
  const firstSingle = random() < 0.5 ? 0 : 1;
  return Array.from({ length: count }, (_, k) => {
    const own = uniformSource(Math.floor(random() * 2 ** 31));
    return new Draw(own, (k + random()) / count, k % 2 === firstSingle);
  });
}

export const numpy = (python: string, more?: Partial<PythonWork>): Record<string, Peer> => ({
  NumPy: { python, ...more },
});

export const scipy = (python: string, more?: Partial<PythonWork>): Record<string, Peer> => ({
  SciPy: {
    python,
    setup: 'from scipy import fft, linalg, signal, spatial, special',
    ...more,
  },
});

/** `s` is x as a Series. */
export const polars = (python: string, output = 'result.to_numpy()'): Record<string, Peer> => ({
  Polars: { python, setup: 'import polars; s = polars.Series(x)', output },
});
