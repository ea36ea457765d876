// Stacks of small matrices. An answer has an item for each member, which is null if that failed.
import { decline, type Kind, verify, verifyAtMost } from '../harness/family.js';
import { dot, list, maxAbs, sum, table, transpose } from '../harness/plain.js';

type Rows = number[][];

const unlessFailed = <Item>(items: Item[], failed: Int32Array) =>
  items.map((item, k) => (failed.includes(k) ? null : item));

function checkEach<Member extends { fails?: boolean }, Item>(
  members: Member[],
  items: (Item | null)[],
  check: (member: Member, item: Item) => void,
): void {
  for (const [k, member] of members.entries()) {
    const item = items[k];
    verify(!member.fails || item === null, `member ${k} has an answer, but should fail`);
    if (item !== null) check(member, item);
  }
  const refused = members.findIndex((member, k) => !member.fails && items[k] === null);
  if (refused >= 0) decline(`member ${refused} failed`);
}

/** `sizes` has the natural size of each unknown. */
export interface StackedSystem {
  a: Rows;
  b: number[];
  sizes: number[];
  fails?: boolean;
}

/** Right if the singular members fail, and each other row's residual is small beside its terms. */
export const stackSolve: Kind<{ members: StackedSystem[] }, (number[] | null)[]> = {
  name: 'stack_solve',
  since: '0.3.0',
  solve({ MatrixStack }, { members }) {
    const x = MatrixStack.from(members.map(({ a }) => a)).solve(members.flatMap(({ b }) => b));
    return unlessFailed(
      x.toArray().map((column) => column.flat()),
      x.failed,
    );
  },
  check: ({ members }, solutions) =>
    checkEach(members, solutions, ({ a, b, sizes }, x) => {
      const terms = (row: number[]) => dot(row.map(Math.abs), sizes);
      const errors = a.map((row, i) => (dot(row, x) - b[i]) / terms(row));
      verifyAtMost('the backward error', maxAbs(errors), 1e-10);
    }),
};

/** Right if the members that are not positive definite fail, and L·Lᵀ is each other one. */
export const stackCholesky: Kind<{ members: { a: Rows; fails?: boolean }[] }, (Rows | null)[]> = {
  name: 'stack_cholesky',
  since: '0.3.0',
  solve({ MatrixStack }, { members }) {
    const lower = MatrixStack.from(members.map(({ a }) => a)).cholesky();
    return unlessFailed(lower.toArray(), lower.failed);
  },
  check: ({ members }, factors) =>
    checkEach(members, factors, ({ a }, l) => {
      const error = (i: number, j: number) =>
        (dot(l[i], l[j]) - a[i][j]) / Math.sqrt(a[i][i]) / Math.sqrt(a[j][j]);
      verifyAtMost('the residual', maxAbs(table(a.length, a.length, error).flat()), 1e-13);
    }),
};

interface Decomposition {
  u: Rows;
  values: number[];
  v: Rows;
}

/** Right if U and V are orthonormal, the values are in order, and U·diag(values)·Vᵀ is the member. */
export const stackSpectra: Kind<
  { members: { a: Rows; fails?: boolean }[]; isSymmetric: boolean },
  (Decomposition | null)[]
> = {
  name: 'stack_spectra',
  since: '0.3.0',
  solve({ MatrixStack }, { members, isSymmetric }) {
    const stack = MatrixStack.from(members.map(({ a }) => a));
    const found = isSymmetric ? stack.symmetricEigen() : stack.svd();
    const [u, v] = 'u' in found ? [found.u, found.v] : [found.vectors, found.vectors];
    const member = (values: number[], k: number) => ({
      u: u.get(k).toArray(),
      values,
      v: v.get(k).toArray(),
    });
    return unlessFailed(found.values.toArray().map(member), found.failed);
  },
  check: ({ members, isSymmetric }, found) =>
    checkEach(members, found, ({ a }, { u, values, v }) => {
      const ascending = isSymmetric ? values : [0, ...[...values].reverse()];
      verify(
        ascending.every((x, k) => k === 0 || x >= ascending[k - 1]),
        'the values are out of order',
      );
      const entry = (i: number, j: number) =>
        sum(values.length, (k) => u[i][k] * values[k] * v[j][k]);
      const residual = table(a.length, a[0].length, (i, j) => entry(i, j) - a[i][j]);
      verifyAtMost('the residual', maxAbs(residual.flat()), 1e-13 * maxAbs(values));
      for (const q of [transpose(u), transpose(v)]) {
        const products = q.flatMap((x, i) => list(i + 1, (j) => dot(x, q[j]) - Number(i === j)));
        verifyAtMost('the loss of orthogonality', maxAbs(products), 1e-13);
      }
    }),
};
