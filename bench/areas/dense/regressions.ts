import { readFileSync } from 'node:fs';
import { Matrix } from 'corvec';
import { dataPath } from '../../harness/data.js';

/** One of NIST's linear regressions: polynomial if it has one predictor. */
export function regression(name: string) {
  const lines = readFileSync(dataPath(`nist-regression/${name}.dat`), 'latin1')
    .trimEnd()
    .split('\n');
  const certified = lines.flatMap(
    (line) => /^\s+B\d+\s+(\S+)/.exec(line)?.slice(1).map(Number) ?? [],
  );
  const rows = lines.slice(60).map((line) => line.trim().split(/\s+/).map(Number));
  const design = rows.map(([, ...x]) =>
    x.length === 1 ? certified.map((_, power) => x[0] ** power) : [1, ...x],
  );
  const digits = (fit: ArrayLike<number>) =>
    Math.min(15, ...certified.map((value, k) => -Math.log10(Math.abs(fit[k] / value - 1))));
  return { a: Matrix.from(design), y: Float64Array.from(rows, (row) => row[0]), digits };
}
