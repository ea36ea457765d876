// The saved form of a BundleSolver.
import { Matrix } from '../../matrix/matrix.js';
import { checkFinite, checkIndex, checkSize } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type Snapshot, snapshotOf } from '../../runtime/snapshot.js';
import { sparseFromFields } from '../../sparse/sparse.js';
import { listOf } from './cuts.js';
import type { Ground } from './ground.js';
import { checkOracle, type Registry } from './handles.js';
import type { Memory } from './method.js';
import type { Node } from './node.js';
import type { BundleProblem, FunctionOptions, Oracle, Transform } from './types.js';

/** An oracle for `BundleSolver.restore`, alone or with its extender. */
export type RestoredOracle<Any> = Any | { oracle: Any; extend?: FunctionOptions['extend'] };

function saveNode(node: Node, order: Map<Node, number>) {
  const {
    task,
    factor,
    name,
    options: { maxModelSize, maxBundleSize },
    parent,
    map,
    linear,
    constant,
    statistics,
    usage,
  } = node;
  const transform = { ...map.save(parent?.map.size ?? 0), b: linear, d: constant };
  const kind = node.source === undefined ? 'sum' : node.source.kind;
  return {
    kind,
    parent: (order.get(parent as Node) ?? -1) + 1,
    options: { task, factor, name, maxModelSize, maxBundleSize, transform },
    statistics,
    usage,
    model: (node.borrowed?.() ?? node.model)?.save(),
  };
}

export interface Saved {
  ground: Ground;
  weight?: number;
  added: number;
  functions: ReturnType<typeof saveNode>[];
}

export function save({ ground, weight }: Memory, { handles, added }: Registry): Snapshot {
  const order = new Map([...handles.keys()].map((node, k) => [node, k]));
  return snapshotOf('BundleSolver', {
    ground,
    weight,
    added,
    functions: [...order.keys()].map((node) => saveNode(node, order)),
  });
}

export function problemOf({ ground }: Saved): BundleProblem {
  return {
    ...ground,
    constraints: { ...ground?.constraints, A: sparseFromFields(ground?.constraints?.A) },
  };
}

function transformOf(saved: Transform | undefined): Transform {
  const A = saved?.A as Partial<Snapshot & Matrix> | undefined;
  if (A?.corvec === 'Matrix')
    return {
      ...saved,
      A: new Matrix(A.rows as number, A.cols as number, A.data ?? new Float64Array(0)),
    };
  return { ...saved, A: A?.corvec === 'SparseMatrix' ? sparseFromFields(A) : saved?.A };
}

export function restoreFunctions(
  saved: Saved,
  given: unknown,
  memory: Memory,
  registry: Registry,
): void {
  const functions = listOf<Saved['functions'][0]>(saved.functions, 'functions');
  const oracles = Array.isArray(given) ? [...given] : failType('oracles', 'an array', given);
  const needed = functions.filter((entry) => entry?.kind !== 'sum').length;
  if (oracles.length !== needed)
    fail(
      'ERR_DIMENSION',
      `the saved solver has ${needed} oracles, but ${oracles.length} were given`,
    );
  const nodes = [memory.root];
  let used = 0;
  for (const entry of functions) {
    const parent = nodes[checkIndex(entry?.parent, 'a saved parent', nodes.length)];
    if (parent.source) fail('ERR_PARSE', 'the snapshot has a function inside another');
    const item = entry.kind === 'sum' ? undefined : oracles[used++];
    const oracle =
      entry.kind === 'sum'
        ? undefined
        : checkOracle<Oracle>(item?.oracle ?? item, `oracles[${used - 1}]`);
    const [node] = registry
      .add(parent, oracle, {
        ...entry.options,
        transform: transformOf(entry.options?.transform),
        extend: item?.extend,
      })
      .open();
    if (node.source && node.source.kind !== entry.kind)
      fail(
        'ERR_INVALID_TYPE',
        `oracles[${used - 1}] must be a ${entry.kind} oracle, but is a ${node.source.kind} one`,
      );
    nodes.push(node);
  }
  // Adding to a sum clears its model, so the models come last.
  for (const [k, { model, statistics, usage }] of functions.entries()) {
    const node = nodes[k + 1];
    node.model = model === undefined ? undefined : node.newModel(model);
    node.usage = checkFinite(usage, 'a saved usage');
    Object.assign(node.statistics, statistics);
  }
  registry.added = checkSize(saved.added, 'the saved count');
  memory.weight =
    saved.weight === undefined
      ? undefined
      : Math.abs(checkFinite(saved.weight, 'the saved weight')) || undefined;
}
