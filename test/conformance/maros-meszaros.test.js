import { solveQP, vec } from 'corvec';
import { expect, test } from 'vitest';
import { maros, marosNames } from '../../bench/areas/qp/problems.ts';

test.each(marosNames())('%s', (name) => {
  const { problem, asRows, optimum } = maros(name);
  const { Q, c, offset, A, rowLower, rowUpper } = asRows;
  for (const { status, x } of [solveQP(problem), solveQP(asRows)]) {
    expect(status).toBe('optimal');
    expect(vec.dot(x, Q.matmul(x)) / 2 + vec.dot(c, x) + offset).toBeNear(
      optimum,
      1e-6 * Math.abs(optimum),
    );
    const rows = A.matmul(x);
    expect(vec.clamp(rows, rowLower, rowUpper)).toBeNear(rows, 1e-6 * (1 + vec.max(vec.abs(x))));
  }
});
