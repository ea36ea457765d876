import { readFileSync } from 'node:fs';
import { io, SparseMatrix, vec } from 'corvec';
import { expect, test } from 'vitest';
import { dataPath, uniform } from '../support/data.js';

const expected = JSON.parse(readFileSync(dataPath('matrix-market/expected.json'), 'utf8'));

test.each(Object.entries(expected))(
  '%s',
  (file, { rows, cols, nonzeros, frobenius, sumReal, eigMin, eigMax }) => {
    const read = io.readMatrixMarket(dataPath(`matrix-market/${file}`));
    const p = SparseMatrix.from(read.real ?? read);
    const imag = read.imag ?? new SparseMatrix(rows, cols);
    expect([p.rows, p.cols, p.abs().add(imag.abs()).nonzeros]).toEqual([rows, cols, nonzeros]);
    expect([Math.hypot(p.norm(), imag.norm()), p.sum()]).toBeNear(
      [frobenius, sumReal],
      1e-13 * frobenius,
    );
    expect(io.parseMatrixMarket(io.formatMatrixMarket(p)).equals(p)).toBe(true);
    if (eigMax !== undefined && !read.imag) {
      expect([...p.eigen({ smallest: 1 }).values, ...p.eigen({ largest: 1 }).values]).toBeNear(
        [eigMin, eigMax],
        1e-13 * eigMax,
      );
    }
    if (eigMin > 1e-13 * eigMax || file === 'west0479.mtx') {
      const b = p.matmul(uniform(cols, 1));
      expect(p.matmul(p.solve(b))).toBeNear(b, 1e-14 * vec.norm(b));
    }
  },
);
