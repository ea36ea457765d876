// Linear programs with integer variables, and their vertices.
import { type Kind, verify, verifyAtMost, verifyNear, verifyStatus } from '../harness/family.js';
import { dot, list, type Vector } from '../harness/plain.js';
import { Program, program } from './programs.js';

/** Its optimum must be known, since no multipliers can prove it. */
export class IntegerProgram extends Program {
  integer: number[] = [];

  /** Makes the first variables binary. */
  binary(count = this.c.length): this {
    this.integer = list(count, (j) => j);
    this.upper.fill(1, 0, count);
    return this;
  }
}

const TOLERANCE = 1e-6;

/** Integers are exact, so only the other variables' terms, such as beside a big M, excuse a violation. */
function verifyRows({ A, rowLower, rowUpper, integer }: IntegerProgram, x: Vector): void {
  const whole = new Set(integer);
  const { product, terms } = A.times(x);
  const [scales, smallest] = [list(A.rows, () => 0), list(A.rows, () => Infinity)];
  for (const [k, i] of A.i.entries()) {
    const size = Math.abs(A.values[k]);
    if (!whole.has(A.j[k])) scales[i] += size * Math.abs(x[A.j[k]]);
    if (size > 0) smallest[i] = Math.min(smallest[i], size);
  }
  for (const [i, value] of product.entries()) {
    const allowed = TOLERANCE * (scales[i] + 1e-3 * smallest[i]) + 1e-14 * terms[i];
    verifyAtMost(
      `the violation of row ${i}`,
      Math.max(rowLower[i] - value, value - rowUpper[i]),
      allowed,
    );
  }
}

export const integerProgram: Kind<IntegerProgram, { status: string; x: Vector }> = {
  name: 'integer_program',
  since: '0.3.0',
  solve: (library, { c, A, rowLower, rowUpper, lower, upper, integer }) =>
    library.solveQP({ c, A: A.toSparse(library), rowLower, rowUpper, lower, upper, integer }),
  check(p, { status, x }) {
    verifyStatus(status, p.status);
    if (status !== 'optimal') return;
    for (const j of p.integer) verify(Number.isInteger(x[j]), `x[${j}] is ${x[j]}`);
    for (const [j, low] of p.lower.entries())
      verify(x[j] >= low - 1e-9 && x[j] <= p.upper[j] + 1e-9, `x[${j}] is outside its bounds`);
    verifyRows(p, x);
    verify(p.known !== undefined, 'the optimum is not known');
    verifyNear('the objective', dot(p.c, x), p.known.objective, p.known.error);
  },
};

/** For programs whose vertices are all whole. */
export const wholeVertex: typeof program = {
  name: 'program',
  since: '0.3.0',
  solve: (library, { c, A, rowLower, rowUpper, lower, upper }) =>
    library.solveQP(
      { c, A: A.toSparse(library), rowLower, rowUpper, lower, upper },
      { vertex: true },
    ),
  check(p, answer) {
    program.check(p, answer);
    for (let j = 0; j < p.c.length; j++)
      verifyNear(`x[${j}]`, answer.x[j], Math.round(answer.x[j]), 1e-9);
  },
};
