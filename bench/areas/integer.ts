import { readFileSync } from 'node:fs';
import { io, type MPS, SparseMatrix, solveQP, threads } from 'corvec';
import { dataPath } from '../harness/data.js';
import { importPeer } from '../harness/peers.js';
import type { Comparison } from '../harness/results.js';
import type { Peer, Suite } from '../harness/suite.js';
import { addMean } from './qp/mean.js';
import { HIGHS_MODEL, inputsOf } from './qp/peers.js';

export const title = 'Integer programs';
export const notes = `
Ten problems of MIPLIB 3, each solved to a gap of 0 on one thread, from the solver's own arrays. All three
contestants are HiGHS: corvec has the build that its releases carry, highspy is the Python package, and the npm
package is compiled to WebAssembly. corvec's time includes its scaling and its check of the answer.

The last bit of a rounding error can send a search down another path, so the ratio of a single problem says little.
The targets are for the geometric mean.
`;

interface WasmModel {
  options: { set(options: object): void };
  run(): void;
  getObjectiveValue(): number;
}

interface Wasm {
  withModel(data: object, use: (model: WasmModel) => number): number;
}

const HIGHSPY: Peer = {
  setup: `${HIGHS_MODEL}lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in flags]
def solve():
    highs = highspy.Highs()
    for option in [('output_flag', False), ('threads', 1), ('mip_rel_gap', 0.0)]: highs.setOptionValue(*option)
    highs.passModel(lp); highs.run()
    return highs.getObjectiveValue()`,
  python: 'solve()',
  output: '[result + offset]',
};

function wasmPeer(wasm: Wasm, problem: MPS['problem'], integrality: Int32Array): Peer {
  const { A, c, offset, lower, upper, rowLower, rowUpper } = problem;
  const { pointers, indices, values } = A.toCSC();
  const size = { numRows: A.rows, numCols: A.cols };
  const matrix = { format: 'csc', ...size, starts: pointers, indices, values };
  const data = {
    ...size,
    offset,
    colCost: c,
    colLower: lower,
    colUpper: upper,
    rowLower,
    rowUpper,
    matrix,
    integrality,
  };
  return {
    run: () =>
      wasm.withModel(data, (model) => {
        model.options.set({ output_flag: false, mip_rel_gap: 0 });
        model.run();
        return model.getObjectiveValue();
      }),
  };
}

export default async function benchmark(suite: Suite): Promise<void> {
  threads.limitPerCall(1);
  const wasm = await (await importPeer<{ default(): Promise<Wasm> }>('highs')).default();
  const rows: Comparison[] = [];
  for (const name of Object.keys(
    JSON.parse(readFileSync(dataPath('miplib/expected.json'), 'utf8')),
  )) {
    const compared = await suite.compare(name, () => {
      const { problem } = io.readMPS(dataPath(`miplib/${name}.mps.gz`));
      const n = problem.c.length;
      const flags = new Int32Array(n);
      for (const j of problem.integer ?? []) flags[j] = 1;
      return {
        inputs: { ...inputsOf({ ...problem, Q: new SparseMatrix(n, n) }), flags },
        run: () => solveQP(problem).objective,
        tolerance: 1e-6,
        peers: { highspy: HIGHSPY, 'highs (npm)': wasmPeer(wasm, problem, flags) },
      };
    });
    rows.push(...compared);
  }
  addMean(suite, 'MIPLIB', rows, 'highspy', 0.9);
  addMean(suite, 'MIPLIB', rows, 'highs (npm)', 1);
}
