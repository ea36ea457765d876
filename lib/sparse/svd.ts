// The steps of a sparse matrix's largest singular triplets.
import type { SVDFactors } from '../matrix/orthogonal.js';
import { type SVDOptions, tripletSteps } from '../matrix/truncated-svd.js';
import { lend, type Steps } from '../runtime/steps.js';
import { native } from './native.js';
import { type Sparse, viewOf } from './plain.js';

export function sparseSVDSteps(a: Sparse, options: SVDOptions): Steps<SVDFactors> {
  return tripletSteps(a, options, (own, request) =>
    lend(own, native.sparseLargestSvd, ...viewOf(a), ...request),
  );
}
