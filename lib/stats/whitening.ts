// Factors a covariance. Its rank is judged at unit diagonal, so the units of the data don't matter.

import { eigenSteps } from '../matrix/eigen.js';
import { toEigenpairs } from '../matrix/eigenpairs.js';
import { Matrix, toMatrix } from '../matrix/matrix.js';
import { qrSteps } from '../matrix/orthogonal.js';
import type { SymmetricMatrix } from '../matrix/symmetric.js';
import { choleskySteps, operatorSteps, triangleOf } from '../matrix/triangular.js';
import { fail } from '../runtime/errors.js';
import { allIndices } from '../runtime/indices.js';
import type { Steps } from '../runtime/steps.js';
import * as vec from '../vector/functions.js';
import { standardized } from './covariance.js';

export interface Whitening {
  rank: number;
  /** rank×d, with rootᵀ·root equal to the covariance. */
  root: Matrix;
  /** d×d, as native/stats/normal.h describes. */
  map: Matrix;
  /** Of the covariance within its support. */
  logDeterminant: number;
}

/** A point is on the support up to this many standard deviations, times its own distance plus 1. */
const SUPPORT_TOLERANCE = 1e-7;

const logSum = (values: Float64Array) =>
  values.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0);

function refuse(reason: string): never {
  fail('ERR_NOT_POSITIVE_SEMIDEFINITE', `covariance is not positive semidefinite: ${reason}`);
}

function deviationsOf(covariance: SymmetricMatrix): Float64Array {
  return covariance.diagonal().map((variance, k) => {
    if (variance < 0) refuse(`variance ${k} is ${variance}`);
    if (variance === 0 && covariance.row(k).some((entry) => entry !== 0))
      refuse(`variance ${k} is 0, but its covariances are not`);
    return Math.sqrt(variance);
  });
}

function* definiteSteps(unit: SymmetricMatrix, deviations: Float64Array): Steps<Whitening> {
  const factor = yield* choleskySteps(unit, { tolerance: 0 });
  const inverse = toMatrix(yield* operatorSteps(factor, ['solveLower']));
  const root = toMatrix(triangleOf(factor, 'lower')).transpose().scaleCols(deviations);
  return {
    rank: unit.order,
    root,
    map: inverse.transpose().scaleRows(vec.div(1, deviations)),
    logDeterminant: 2 * logSum(root.diagonal()),
  };
}

/** Works on the coordinates that vary, so that the others keep exact zeros. */
function* singularSteps(
  unit: SymmetricMatrix,
  rank: number,
  varying: Int32Array,
  deviations: Float64Array,
  mean: Float64Array,
): Steps<Whitening> {
  const d = deviations.length;
  const { values, vectors } = toEigenpairs<object>(
    yield* eigenSteps(unit, { order: 'descending' }),
  );
  // Rounding the point's own coordinates moves it off the support too.
  const rounding =
    varying.reduce((sum, i) => sum + Math.abs(mean[i]) / deviations[i], 0) * 4 * Number.EPSILON;
  const [root, map] = [new Matrix(rank, d), new Matrix(d, d)];
  for (let k = 0; k < varying.length; k++) {
    const size =
      k < rank ? Math.sqrt(values[k]) : SUPPORT_TOLERANCE * Math.sqrt(values[0]) + rounding;
    for (const [row, i] of varying.entries()) {
      map.set(i, k, vectors.get(row, k) / deviations[i] / size);
      if (k < rank) root.set(k, i, vectors.get(row, k) * deviations[i] * size);
    }
  }
  for (let i = 0, k = varying.length; i < d; i++) {
    if (deviations[i] === 0)
      map.set(i, k++, 1 / Math.max(8 * Number.EPSILON * Math.abs(mean[i]), 1e-150));
  }
  // Householder QR stays accurate on rows of very different sizes if the largest come first.
  const { r } = yield* qrSteps(root.transpose().selectRows(vec.argsort(vec.neg(deviations))), {
    pivot: true,
  });
  return { rank, root, map, logDeterminant: 2 * logSum(toMatrix(r).diagonal()) };
}

export function* whiteningSteps(mean: Float64Array, covariance: SymmetricMatrix): Steps<Whitening> {
  const deviations = deviationsOf(covariance);
  const varying = allIndices(mean.length).filter((i) => deviations[i] > 0);
  const unit = standardized(
    covariance.principalSubmatrix(varying),
    deviations.filter((deviation) => deviation > 0),
  );
  if (unit.norm('max') > 2) refuse('a correlation exceeds 1');
  const { values } = yield* eigenSteps(unit, { vectors: false });
  const largest = values.at(-1) ?? 0;
  if (values[0] < -1e-10 * largest)
    refuse(`its correlation matrix has the eigenvalue ${values[0]}`);
  const rank = values.filter(
    (value) => value > 8 * values.length * Number.EPSILON * largest,
  ).length;
  return yield* rank === mean.length
    ? definiteSteps(unit, deviations)
    : singularSteps(unit, rank, varying, deviations, mean);
}
