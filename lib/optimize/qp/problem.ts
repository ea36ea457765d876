import { checkShape } from '../../matrix/kinds.js';
import { packedLength } from '../../matrix/packed.js';
import { type AnyVector, zeros } from '../../runtime/arrays.js';
import { checkChoice, checkFinite, checkOptions, checkSize } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { copyOf } from '../../runtime/vectors.js';
import { asSparse } from '../../sparse/assemble.js';
import type { SparseLike } from '../../sparse/plain.js';
import { SparseMatrix, toSparse } from '../../sparse/sparse.js';
import { checkAllFinite } from '../../vector/finite.js';
import { checkLimits, type Limits } from '../limits.js';

/**
 * A slice of x that must lie in a cone. `'soc'` asks that its first entry is at least the length of
 * the rest, and `'psd'` that it is the svec of a positive semidefinite matrix.
 */
export type Cone =
  { type: 'soc'; start: number; size: number } | { type: 'psd'; start: number; order: number };

/** The cost ½xᵀQx + cᵀx + offset. Q holds both triangles. */
export interface QPCost {
  Q?: SparseLike;
  c?: AnyVector;
  offset?: number;
}

/** rowLower ≤ A·x ≤ rowUpper, lower ≤ x ≤ upper, and slices of x in cones. */
export interface QPConstraints {
  A?: SparseLike;
  rowLower?: Limits;
  rowUpper?: Limits;
  lower?: Limits;
  upper?: Limits;
  cones?: readonly Cone[];
}

/** What `solveQP` minimises. An omitted limit is infinite. */
export interface QPProblem extends QPCost, QPConstraints {}

/** A problem that owns its data. */
export interface Checked {
  Q: SparseMatrix;
  c: Float64Array;
  offset: number;
  A: SparseMatrix;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  cones: Cone[];
}

export const COST_KEYS = ['Q', 'c', 'offset'] as const;
export const CONSTRAINT_KEYS = ['A', 'rowLower', 'rowUpper', 'lower', 'upper', 'cones'] as const;

export const sparseOf = (value: unknown, name: string): SparseMatrix =>
  value instanceof SparseMatrix ? value : toSparse(asSparse(value, name));

const sizeOf = (cone: Cone) => (cone.type === 'soc' ? cone.size : packedLength(cone.order));

function checkCone(cone: Cone, name: string): Cone {
  const isRound = checkChoice(cone?.type, `${name}.type`, ['soc', 'psd']) === 'soc';
  const fields = checkOptions(
    cone as Record<string, unknown>,
    ['type', 'start', isRound ? 'size' : 'order'],
    name,
  );
  const start = checkSize(fields.start, `${name}.start`);
  return isRound
    ? { type: 'soc', start, size: checkSize(fields.size, `${name}.size`, 1) }
    : { type: 'psd', start, order: checkSize(fields.order, `${name}.order`, 1) };
}

function checkCones(given: unknown, n: number): Cone[] {
  if (!Array.isArray(given)) failType('cones', 'an array', given);
  const cones = Array.from(given, (cone, k) => checkCone(cone, `cones[${k}]`)).sort(
    (a, b) => a.start - b.start,
  );
  for (const [k, cone] of cones.entries()) {
    const end = cone.start + sizeOf(cone);
    if (end > n)
      fail('ERR_DIMENSION', `the cone from ${cone.start} ends at ${end}, but x has length ${n}`);
    if (end > cones[k + 1]?.start)
      fail('ERR_OVERLAP', `the cones from ${cone.start} and ${cones[k + 1].start} overlap`);
  }
  return cones;
}

export function checkProblem(problem: QPProblem): Checked {
  const given = checkOptions(
    problem ?? (null as never),
    [...COST_KEYS, ...CONSTRAINT_KEYS],
    'problem',
  );
  const Q = given.Q === undefined ? undefined : sparseOf(given.Q, 'Q');
  const rows = given.A === undefined ? undefined : sparseOf(given.A, 'A');
  const c = given.c === undefined ? undefined : checkAllFinite(copyOf(given.c, 'c'), 'c');
  const n =
    c?.length ??
    Q?.rows ??
    rows?.cols ??
    fail('ERR_INVALID_VALUE', 'give c, Q or A, which set the number of variables');
  const A = rows === undefined || rows.rows === 0 ? new SparseMatrix(0, n) : rows;
  if (Q) checkShape(Q, 'Q', n, n);
  checkShape(A, 'A', A.rows, n);
  return {
    Q: Q ?? new SparseMatrix(n, n),
    c: c ?? zeros('float64', n),
    offset: checkFinite(given.offset ?? 0, 'offset'),
    A,
    rowLower: checkLimits(given.rowLower, 'rowLower', A.rows, -1),
    rowUpper: checkLimits(given.rowUpper, 'rowUpper', A.rows, 1),
    lower: checkLimits(given.lower, 'lower', n, -1),
    upper: checkLimits(given.upper, 'upper', n, 1),
    cones: checkCones(given.cones ?? [], n),
  };
}
