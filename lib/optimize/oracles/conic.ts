import { printPublicFields, uniqueMark } from '../../runtime/contents.js';
import { bindings, type Operation } from '../../runtime/native.js';
import { call, type Steps } from '../../runtime/steps.js';
import type { Source } from '../bundle/model.js';
import { joined } from '../limits.js';

declare const recovered: unique symbol;

/** A function from `oracles`, which brings a model of its own. Any number of solvers may add it. */
export class ConicOracle<Recovered> {
  /** @internal */
  readonly uncloneable = uniqueMark();
  declare readonly [recovered]?: Recovered;
  /** How many variables it takes. */
  readonly dimension: number;
  /** @internal */
  declare readonly source: Source;

  /** @internal */
  constructor(source: Source & { dimension: number }) {
    this.dimension = source.dimension;
    Object.defineProperty(this, 'source', { value: source });
  }
}

const native = bindings<{
  extendBasis: Operation<[n: number, fixed: number, count: number, vectors: Float64Array], number>;
}>();

/** An orthonormal basis that starts with `basis` and also spans `more`. Vectors are consecutive. */
export function* extendedBasis(
  n: number,
  basis: Float64Array,
  more: Float64Array,
): Steps<Float64Array> {
  const all = joined(basis, more);
  const added = yield* call(native.extendBasis, n, basis.length / n, more.length / n, all);
  return all.subarray(0, basis.length + added * n);
}

printPublicFields(ConicOracle);
