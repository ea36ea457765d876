import { readFileSync } from 'node:fs';
import { io, solveQP, vec } from 'corvec';
import { expect, test } from 'vitest';
import { dataPath } from '../support/data.js';

const fieldsOf = ({ A, ...rest }) => ({ A: A.toTriplets(), ...rest });

test.each(Object.entries(JSON.parse(readFileSync(dataPath('miplib/expected.json'), 'utf8'))))(
  '%s',
  (name, optimum) => {
    const { problem } = io.readMPS(dataPath(`miplib/${name}.mps.gz`));
    expect(fieldsOf(io.parseMPS(io.formatMPS(problem)).problem)).toEqual(fieldsOf(problem));
    expect(fieldsOf(io.parseLP(io.formatLP(problem)).problem)).toEqual(fieldsOf(problem));

    const { A, c, offset, rowLower, rowUpper, lower, upper, integer } = problem;
    const { status, x, bound } = solveQP(problem);
    expect(status).toBe('optimal');
    expect([vec.dot(c, x) + offset, bound]).toBeNear([optimum, optimum], 1e-8 * optimum);
    expect(integer.filter((j) => !Number.isInteger(x[j])).length).toBe(0);
    expect(vec.clamp(x, lower, upper)).toBeNear(x, 0);
    const rows = A.matmul(x);
    expect(vec.clamp(rows, rowLower, rowUpper)).toBeNear(rows, 1e-8);
  },
);
