import { uninitialized } from '../runtime/arrays.js';
import { call, type Steps } from '../runtime/steps.js';
import { Factorization } from './factorization.js';
import type { Matrix } from './matrix.js';
import { native, PART } from './native.js';
import { packedLength } from './packed.js';
import { SymmetricMatrix } from './symmetric.js';

/** A factorisation whose inverse is symmetric. */
export abstract class SymmetricFactorization extends Factorization<SymmetricMatrix> {
  protected *finishInverse(inverse: Matrix): Steps<SymmetricMatrix> {
    const packed = uninitialized('float64', packedLength(this.order));
    yield* call(native.pack, this.order, 'the inverse', inverse.data, PART.mean, 1, 0, packed);
    return new SymmetricMatrix(this.order, packed);
  }
}
