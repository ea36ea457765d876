// Gathers the coefficients of C + Σ yᵢAᵢ for native code.
import { checkSquare } from '../../matrix/kinds.js';
import { asSymmetric } from '../../matrix/symmetric.js';
import { zeros } from '../../runtime/arrays.js';
import { checkFinite, checkOptions, checkSize } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { allIndices } from '../../runtime/indices.js';
import { bindings, type NativeObject, type Operation } from '../../runtime/native.js';
import type { View } from '../../sparse/native.js';
import type { SparseLike } from '../../sparse/plain.js';
import { SparseMatrix } from '../../sparse/sparse.js';
import { checkAllFinite } from '../../vector/finite.js';
import { sparseOf } from '../qp/cones.js';

/** A symmetric matrix: sparse, dense, factor·G·Gᵀ, or factor·(U·Vᵀ + V·Uᵀ). */
export type Coefficient =
  | SparseLike
  | { gram: SparseLike; factor?: number }
  | { lowRank: readonly [SparseLike, SparseLike]; factor?: number };

type F64 = Float64Array;
type I32 = Int32Array;
type Affine = NativeObject<'AffineMatrix'>;

export const native = bindings<{
  affineCreate(
    count: number,
    owners: I32,
    i: I32,
    j: I32,
    values: F64,
    ...factors: [...View, factorOwners: I32, signs: F64]
  ): Affine;
  affineEigenpairs: Operation<
    [Affine, y: F64, count: number, start: F64, precision: number, enough: number, seed: number],
    [values: F64, vectors: F64, error: number]
  >;
  affineProject: Operation<[Affine, k: number, vectors: F64, constants: F64, gradients: F64]>;
}>();

/**
 * A row that no coefficient links to another is an eigenvector for all y, so its cut is exact. Such
 * lone rows are kept apart from the core, whose eigenvalues they would crowd.
 */
export interface Coefficients {
  order: number;
  count: number;
  core: I32;
  affine: Affine | undefined;
  lone: I32;
  /** A row for each lone one, with the constant first. */
  loneCuts: SparseMatrix;
}

export const MAX_ORDER = 1e7;

export function checkSymmetric(given: unknown, name: string): SparseMatrix {
  const matrix =
    given instanceof SparseMatrix ? given : SparseMatrix.from(asSymmetric(given, name));
  checkSquare(matrix, name);
  const { i, j, values } = matrix.toTriplets();
  checkAllFinite(values, `the nonzeros of ${name}`);
  const isDiagonal = i.every((row, k) => row === j[k]);
  if (isDiagonal || matrix.equals(matrix.transpose(), { tolerance: 1e-12 * matrix.norm('max') }))
    return matrix;
  fail('ERR_NOT_SYMMETRIC', `${name} is not symmetric; give both triangles`);
}

class Terms {
  order: number | undefined;
  readonly entries: Record<'owners' | 'i' | 'j' | 'values', number[]> = {
    owners: [],
    i: [],
    j: [],
    values: [],
  };
  readonly factors: Record<'rows' | 'cols' | 'values' | 'owners' | 'signs', number[]> = {
    rows: [],
    cols: [],
    values: [],
    owners: [],
    signs: [],
  };

  #requireOrder(rows: number, name: string): void {
    this.order ??= checkSize(rows, `the order of ${name}`, 1, MAX_ORDER);
    if (rows !== this.order)
      fail('ERR_DIMENSION', `${name} must have ${this.order} rows, but has ${rows}`);
  }

  #addFactor(g: SparseMatrix, sign: number, owner: number, name: string): void {
    this.#requireOrder(g.rows, name);
    const { i, j, values } = g.transpose().toTriplets();
    checkAllFinite(values, `the nonzeros of ${name}`);
    const { rows, cols, owners, signs } = this.factors;
    for (let k = 0; k < i.length; k++) {
      if (i[k] !== i[k - 1]) [owners[owners.length], signs[signs.length]] = [owner, sign];
      rows.push(owners.length - 1);
      cols.push(j[k]);
      this.factors.values.push(values[k]);
    }
  }

  #addMatrix(given: unknown, owner: number, name: string): void {
    const matrix = checkSymmetric(given, name);
    this.#requireOrder(matrix.rows, name);
    const { i, j, values } = matrix.toTriplets();
    for (let k = 0; k < i.length; k++) {
      if (i[k] < j[k]) continue;
      this.entries.owners.push(owner);
      this.entries.i.push(i[k]);
      this.entries.j.push(j[k]);
      this.entries.values.push(values[k]);
    }
  }

  add(given: unknown, owner: number, name: string): void {
    const isFactored =
      typeof given === 'object' && given !== null && ('gram' in given || 'lowRank' in given);
    if (isFactored) this.#addFactored(given, owner, name);
    else this.#addMatrix(given, owner, name);
  }

  #addFactored(given: object, owner: number, name: string): void {
    const {
      gram,
      lowRank,
      factor = 1,
    } = checkOptions(
      given as Record<string, unknown>,
      ['gram' in given ? 'gram' : 'lowRank', 'factor'],
      name,
    );
    const sign = checkFinite(factor, `${name}.factor`);
    if ('gram' in given) {
      this.#addFactor(sparseOf(gram, `${name}.gram`), sign, owner, name);
      return;
    }
    if (!Array.isArray(lowRank) || lowRank.length !== 2)
      failType(`${name}.lowRank`, 'a pair of matrices', lowRank);
    const [u, v] = lowRank.map((part, k) => sparseOf(part, `${name}.lowRank[${k}]`));
    if (u.rows !== v.rows || u.cols !== v.cols)
      fail('ERR_DIMENSION', `the matrices of ${name}.lowRank must have one shape`);
    // The difference of two Gram matrices, which cancel least if both sides have one size.
    const balance = Math.sqrt(v.norm() / u.norm()) || 1;
    const [left, right] = Number.isFinite(balance) ? [u.scale(balance), v.div(balance)] : [u, v];
    this.#addFactor(left.add(right), sign / 2, owner, name);
    this.#addFactor(left.sub(right), -sign / 2, owner, name);
  }
}

export function checkCoefficients(C: unknown, A: unknown): Coefficients {
  if (!Array.isArray(A)) failType('A', 'an array of coefficients', A);
  const terms = new Terms();
  const count = A.length;
  for (let owner = 0; owner <= count; owner++)
    terms.add(owner === 0 ? C : A[owner - 1], owner, owner === 0 ? 'C' : `A[${owner - 1}]`);
  const {
    order = 0,
    entries: { owners, i, j, values },
    factors,
  } = terms;

  const isLinked = zeros('uint8', order);
  for (const k of factors.cols) isLinked[k] = 1;
  for (let k = 0; k < i.length; k++) if (i[k] !== j[k]) isLinked[i[k]] = isLinked[j[k]] = 1;
  const [lone, core] = [0, 1].map((kind) => allIndices(order).filter((k) => isLinked[k] === kind));
  const places = zeros('int32', order);
  for (const rows of [lone, core]) for (const [place, k] of rows.entries()) places[k] = place;

  const [apart, inside] = [0, 1].map((kind) =>
    allIndices(i.length).filter((k) => isLinked[i[k]] === kind),
  );
  const valuesOf = (picked: I32) => Float64Array.from(picked, (k) => values[k]);
  const loneCuts = SparseMatrix.fromTriplets(
    lone.length,
    count + 1,
    apart.map((k) => places[i[k]]),
    apart.map((k) => owners[k]),
    valuesOf(apart),
  );
  const rows = SparseMatrix.fromTriplets(
    factors.owners.length,
    core.length,
    factors.rows,
    factors.cols.map((k) => places[k]),
    factors.values,
  );
  const affine =
    core.length === 0
      ? undefined
      : native.affineCreate(
          count,
          inside.map((k) => owners[k]),
          inside.map((k) => places[i[k]]),
          inside.map((k) => places[j[k]]),
          valuesOf(inside),
          ...rows.view(),
          Int32Array.from(factors.owners),
          Float64Array.from(factors.signs),
        );
  return { order, count, core, affine, lone, loneCuts };
}
