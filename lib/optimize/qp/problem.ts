import { checkShape } from '../../matrix/kinds.js';
import { type AnyVector, zeros } from '../../runtime/arrays.js';
import { checkBoolean, checkFinite, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { allIndices, asIndices } from '../../runtime/indices.js';
import { copyOf } from '../../runtime/vectors.js';
import type { SparseLike } from '../../sparse/plain.js';
import { SparseMatrix } from '../../sparse/sparse.js';
import { checkAllFinite } from '../../vector/finite.js';
import { checkLimits, type Limits } from '../limits.js';
import { type AffineCone, type CheckedAffine, type Cone, checkCones, sparseOf } from './cones.js';

/** The cost ½xᵀQx + cᵀx + offset. Q holds both triangles. */
export interface QPCost {
  Q?: SparseLike;
  c?: AnyVector;
  offset?: number;
  /** Asks for the largest value. Q must then be negative semidefinite. */
  maximize?: boolean;
}

/** rowLower ≤ A·x ≤ rowUpper, lower ≤ x ≤ upper, and cones on slices of x or on affine expressions. */
export interface QPConstraints {
  A?: SparseLike;
  rowLower?: Limits;
  rowUpper?: Limits;
  lower?: Limits;
  upper?: Limits;
  cones?: readonly (Cone | AffineCone)[];
  /**
   * The indices of the variables that must be whole numbers, or `true` for all. A binary variable is
   * one with the bounds 0 and 1. Only without Q and cones.
   */
  integer?: boolean | AnyVector;
}

/** What `solveQP` takes. An omitted limit is infinite. */
export interface QPProblem extends QPCost, QPConstraints {}

/** A problem that owns its data. */
export interface Checked {
  Q: SparseMatrix;
  c: Float64Array;
  offset: number;
  maximize?: true;
  A: SparseMatrix;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  cones: (Cone | CheckedAffine)[];
  /** Ascending, and never empty. */
  integer?: Int32Array;
}

export const COST_KEYS = ['Q', 'c', 'offset', 'maximize'] as const;
export const CONSTRAINT_KEYS = [
  'A',
  'rowLower',
  'rowUpper',
  'lower',
  'upper',
  'cones',
  'integer',
] as const;

function checkIntegers(given: QPProblem['integer'], n: number): { integer?: Int32Array } {
  if (given === undefined || given === false) return {};
  const integer = given === true ? allIndices(n) : asIndices(given, 'integer', n).sort();
  // A list of flags, as SciPy takes, would otherwise pass for the indices 0 and 1.
  const repeated = integer.find((j, k) => j === integer[k - 1]);
  if (repeated !== undefined)
    fail(
      'ERR_DUPLICATE',
      `integer lists the indices of variables, but has ${repeated} twice; vec.nonzero turns flags into indices`,
    );
  return integer.length > 0 ? { integer } : {};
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
    ...(checkBoolean(given.maximize ?? false, 'maximize') && { maximize: true }),
    A,
    rowLower: checkLimits(given.rowLower, 'rowLower', A.rows, -1),
    rowUpper: checkLimits(given.rowUpper, 'rowUpper', A.rows, 1),
    lower: checkLimits(given.lower, 'lower', n, -1),
    upper: checkLimits(given.upper, 'upper', n, 1),
    cones: checkCones(given.cones ?? [], n),
    ...checkIntegers(given.integer, n),
  };
}
