import { readFileSync } from 'node:fs';
import { io, solveQP, vec } from 'corvec';
import { expect, test } from 'vitest';
import { dataPath } from '../support/data.js';

test.each(Object.entries(JSON.parse(readFileSync(dataPath('netlib/expected.json'), 'utf8'))))(
  '%s',
  (name, expected) => {
    const read = io.readMPS(dataPath(`netlib/${name}.mps.gz`));
    const { A, c, offset, rowLower, rowUpper } = read.problem;
    expect(io.parseMPS(io.formatMPS(read)).problem.A.toTriplets()).toEqual(A.toTriplets());
    const vertex = solveQP(read.problem, { vertex: true });
    if (expected === 'infeasible') expect(vertex.status).toBe(expected);
    else
      expect([vertex.status, vertex.objective / expected]).toEqual([
        'optimal',
        expect.closeTo(1, 8),
      ]);
    const { status, x, certificate: y } = solveQP(read.problem);
    expect(status).toBe(expected === 'infeasible' ? expected : 'optimal');
    if (y) {
      const rows = vec.sub(y.rowUpper, y.rowLower);
      const rest = vec.add(A.matmul(rows, { transposeA: true }), vec.sub(y.upper, y.lower));
      const terms = A.abs().matmul(vec.abs(rows), { transposeA: true });
      expect(rest.filter((value, j) => Math.abs(value) > 1e-8 * terms[j]).length).toBe(0);
      return;
    }
    expect(vec.dot(c, x) + offset).toBeNear(expected, 1e-8 * Math.abs(expected));
    const rows = A.matmul(x);
    expect(vec.clamp(rows, rowLower, rowUpper)).toBeNear(rows, 1e-8 * (1 + vec.max(vec.abs(x))));
  },
);
