import { SparseMatrix, vec } from 'corvec';
import { uniformSource } from '../../harness/data.js';

/**
 * Diffusion on a square or cubic grid by central differences, with a circling flow whose Péclet number
 * for one cell is up to `flow`.
 */
export function convectionDiffusion(side: number, dimensions: number, flow: number): SparseMatrix {
  const n = side ** dimensions;
  const [i, j, values]: number[][] = [[], [], []];
  const put = (row: number, col: number, value: number) => [
    i.push(row),
    j.push(col),
    values.push(value),
  ];
  const along = (k: number, axis: number) => Math.floor(k / side ** (axis % dimensions)) % side;
  for (let k = 0; k < n; k++) {
    put(k, k, 2 * dimensions);
    for (let axis = 0; axis < dimensions; axis++) {
      if (along(k, axis) === 0) continue;
      const drift = (-1) ** axis * flow * ((2 * along(k, axis + 1)) / side - 1);
      put(k, k - side ** axis, -1 - drift);
      put(k - side ** axis, k, -1 + drift);
    }
  }
  return SparseMatrix.fromTriplets(n, n, i, j, values);
}

/** The five-point Laplacian of a square grid, or the seven-point one of a cubic grid. */
export function laplacian(side: number, dimensions = 2): SparseMatrix {
  return convectionDiffusion(side, dimensions, 0);
}

/** A positive definite matrix that links random points in a cube to those near them, about 14 each. */
export function irregularMesh(side: number): SparseMatrix {
  const n = side ** 3;
  const random = uniformSource(2);
  const cell = (k: number) => [k % side, Math.floor(k / side) % side, Math.floor(k / side ** 2)];
  const points = Array.from({ length: n }, (_, k) => cell(k).map((x) => x + 1.5 * random()));
  const [i, j]: number[][] = [[], []];
  for (const [k, [x, y, z]] of points.entries()) {
    for (let step = 0; step < 125; step++) {
      const other =
        k +
        (step % 5) -
        2 +
        side * ((Math.floor(step / 5) % 5) - 2 + side * (Math.floor(step / 25) - 2));
      const p = points[other];
      if (other === k || !p || (p[0] - x) ** 2 + (p[1] - y) ** 2 + (p[2] - z) ** 2 > 2.4) continue;
      i.push(k);
      j.push(other);
    }
  }
  return shiftedLaplacian(
    SparseMatrix.fromTriplets(
      n,
      n,
      i,
      j,
      i.map(() => 1),
    ),
  );
}

/** A graph's Laplacian plus I. */
export function shiftedLaplacian(graph: SparseMatrix): SparseMatrix {
  return SparseMatrix.diagonal(vec.add(graph.sum({ by: 'row' }), 1)).sub(graph);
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
