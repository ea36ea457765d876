import { SparseMatrix } from 'corvec';
import { uniformSource } from '../../harness/data.js';

/** The five-point Laplacian of a square grid. */
export function laplacian(side: number): SparseMatrix {
  const [i, j, values]: number[][] = [[], [], []];
  const put = (row: number, col: number, value: number) => [
    i.push(row),
    j.push(col),
    values.push(value),
  ];
  for (let k = 0; k < side * side; k++) {
    put(k, k, 4);
    for (const other of [k % side > 0 ? k - 1 : -1, k - side].filter((index) => index >= 0)) {
      put(k, other, -1);
      put(other, k, -1);
    }
  }
  return SparseMatrix.fromTriplets(side * side, side * side, i, j, values);
}

/** The adjacency matrix of a graph in which each new node links to ones with many links. */
export function powerLawGraph(nodes: number, links: number): SparseMatrix {
  const random = uniformSource(1);
  const ends = [0, 1];
  for (let node = 2; node < nodes; node++) {
    const known = ends.length;
    for (let link = 0; link < links; link++) ends.push(node, ends[Math.floor(random() * known)]);
  }
  return SparseMatrix.fromTriplets(
    nodes,
    nodes,
    ends,
    ends.map((_, k) => ends[k ^ 1]),
    ends.map(() => 1),
  );
}
