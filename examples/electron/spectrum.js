import { histogram, Random, SymmetricMatrix } from 'corvec';

/**
 * Bins the eigenvalues of a random symmetric matrix, which form a semicircle.
 * @param {number} order
 */
export async function spectrum(order) {
  const matrix = new SymmetricMatrix(order, new Random(1).normal((order * (order + 1)) / 2));
  const { values } = await matrix.eigenAsync({ vectors: false });
  return [...histogram(values, { bins: 20 }).counts];
}
