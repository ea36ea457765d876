// The problem as the engine takes it: a minimum, whose cones are all slices. An affine cone gets
// variables of its own after x, and equations after A's rows. The engine substitutes them again
// where that makes its linear system smaller.
import { zeros } from '../../runtime/arrays.js';
import { SparseMatrix } from '../../sparse/sparse.js';
import { neg } from '../../vector/elementwise.js';
import { joined } from '../limits.js';
import { type CheckedAffine, isAffine, isSlice } from './cones.js';
import type { Checked } from './problem.js';

export const affineSizes = ({ cones }: Checked): number[] =>
  cones.filter(isAffine<CheckedAffine>).map(({ A }) => A.rows);

/** The engine's numbers of variables, and of variables and rows together. */
export function nativeSizes(problem: Checked): [variables: number, limits: number] {
  const added = affineSizes(problem).reduce((sum, size) => sum + size, 0);
  return [problem.c.length + added, problem.c.length + problem.A.rows + 2 * added];
}

export function nativeForm(problem: Checked) {
  const { lower, upper, rowLower, rowUpper, maximize } = problem;
  let { Q, c, offset, A } = problem;
  if (maximize) [Q, c, offset] = [Q.neg(), neg(c), -offset];
  const triples = problem.cones
    .filter(isSlice)
    .flatMap((cone) =>
      cone.type === 'soc' ? [0, cone.start, cone.size] : [1, cone.start, cone.order],
    );
  const affine = problem.cones.filter(isAffine<CheckedAffine>);
  if (affine.length === 0) {
    const cones = Int32Array.from(triples);
    return {
      Q,
      c,
      offset,
      A,
      lower: joined(lower, rowLower),
      upper: joined(upper, rowUpper),
      cones,
    };
  }

  const [n] = nativeSizes(problem);
  const sides = zeros('float64', n - c.length);
  let start = c.length;
  for (const cone of affine) {
    triples.push(...(cone.type === 'soc' ? [0, start, cone.A.rows] : [1, start, cone.order]));
    sides.set(cone.b, start - c.length);
    start += cone.A.rows;
  }
  neg(sides, sides);
  const { i, j, values } = Q.toTriplets();
  const own = SparseMatrix.concatRows([
    new SparseMatrix(A.rows, sides.length),
    SparseMatrix.identity(sides.length).neg(),
  ]);
  const filled = (value: number) => zeros('float64', sides.length).fill(value);
  return {
    Q: SparseMatrix.fromTriplets(n, n, i, j, values),
    c: joined(c, filled(0)),
    offset,
    A: SparseMatrix.concatCols([
      SparseMatrix.concatRows([A, ...affine.map((cone) => cone.A)]),
      own,
    ]),
    lower: joined(lower, filled(-Infinity), rowLower, sides),
    upper: joined(upper, filled(Infinity), rowUpper, sides),
    cones: Int32Array.from(triples),
  };
}
