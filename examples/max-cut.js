// node examples/max-cut.js graph.txt
// The file holds the numbers of vertices and edges, then each edge as "i j weight", from 1.
import { BundleSolver, io, Matrix, oracles, Random, SparseMatrix, vec } from 'corvec';

if (process.argv.length !== 3) {
  console.error('usage: node examples/max-cut.js graph.txt');
  process.exit(2);
}
const reader = io.open(process.argv[2]);
const [n, m] = io.readVector(reader, { length: 2 });
const edges = new Matrix(m, 3, io.readVector(reader, { length: 3 * m }));
const half = SparseMatrix.fromTriplets(
  n,
  n,
  vec.sub(edges.col(0), 1),
  vec.sub(edges.col(1), 1),
  edges.col(2),
);
const weights = half.add(half.transpose());

// For signs s, the cut weighs sᵀ·C·s, with C a quarter of the Laplacian.
const C = SparseMatrix.diagonal(weights.sum({ by: 'row' }))
  .sub(weights)
  .scale(0.25);
const units = Array.from({ length: n }, (_, i) => SparseMatrix.fromTriplets(n, n, [i], [i], [-1]));
const solver = new BundleSolver({ start: C.diagonal(), linearCost: new Float64Array(n).fill(1) });
const relaxation = solver.add(oracles.maxEigenvalue(C, units), { factor: n });
const { value: bound, oracleCalls, seconds } = solver.solve({ tolerance: 1e-5 });

// Goemans and Williamson's rounding: each random hyperplane splits the rows of the factor.
const factor = relaxation.primal()?.factor ?? new Matrix(n, 0);
const random = new Random(1);
let cut = 0;
for (let trial = 0; trial < 500; trial++) {
  const signs = factor.matmul(random.normal(factor.cols)).map((side) => (side < 0 ? -1 : 1));
  cut = Math.max(cut, vec.dot(signs, C.matmul(signs)));
}

console.log(`bound ${bound.toFixed(3)} (${oracleCalls} oracle calls, ${seconds.toFixed(1)} s)`);
console.log(`cut   ${cut}`);
console.log(`gap   ${(bound > 1e-9 ? 100 * (1 - cut / bound) : 0).toFixed(2)}%`);
