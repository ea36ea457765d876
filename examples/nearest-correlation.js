// node examples/nearest-correlation.js
// Correlations estimated pair by pair need not fit together. This finds the nearest ones that do.
import { SparseMatrix, SymmetricMatrix, solveQP, vec } from 'corvec';

const estimate = SymmetricMatrix.from([
  [1, 1, 0],
  [1, 1, 1],
  [0, 1, 1],
]);
const { order } = estimate;

// svec keeps the Frobenius norm, so the cost is ½‖x − svec(estimate)‖².
const target = estimate.svec();
const identity = SparseMatrix.identity(target.length);
const diagonal = [...SymmetricMatrix.identity(order).svec().entries()]
  .filter(([, entry]) => entry === 1)
  .map(([k]) => k);
const { x } = solveQP({
  Q: identity,
  c: vec.neg(target),
  A: identity.selectRows(diagonal),
  rowLower: 1,
  rowUpper: 1,
  cones: [{ type: 'psd', start: 0, order }],
});

console.log(
  `The estimate has the eigenvalue ${estimate.eigen().values[0].toFixed(4)}. The nearest correlation matrix:`,
);
for (const row of SymmetricMatrix.fromSvec(x).toArray())
  console.log(row.map((entry) => entry.toFixed(4)).join('  '));
