import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';
import { needs } from '../support/host.js';

const WORK = `const { Matrix, SparseMatrix, SymmetricMatrix, vec, solveQP } = require('corvec');
  const small = async () => (await Matrix.identity(500).inverseAsync()).sum() === 500;
  (async () => {
    const ones = (n) => new SparseMatrix(n, 1).add(new Matrix(n, 1, new Float64Array(n).fill(1)));
    const [column, big] = [SparseMatrix.from(ones(30000)), new SymmetricMatrix(9000)];
    await small();
    CAP;
    const attempts = [() => vec.ramp(2e9), () => Matrix.identity(40000), () => column.matmul(column.transpose()), () => big.eigen(), () => big.eigenAsync(),
      () => solveQP({ Q: SparseMatrix.identity(40000), A: SparseMatrix.concatCols([SparseMatrix.identity(20000), SparseMatrix.identity(20000)]), rowLower: 1, rowUpper: 1 }, { storage: 'dense' })];
    const codes = [];
    for (const attempt of attempts) await (async () => attempt())().then(() => codes.push('fits'), (error) => codes.push(error.code ?? error.message));
    console.log(JSON.stringify([codes, await small()]));
  })();`;

function expectRefusals(script) {
  const [codes, stillWorks] = JSON.parse(
    execFileSync(process.execPath, ['--eval', script], { cwd: root, encoding: 'utf8' }),
  );
  expect(codes).toEqual(codes.map(() => expect.stringMatching(/^ERR_(OUT_OF_MEMORY|TOO_LARGE)$/)));
  expect(stillWorks).toBe(true);
}

test('what exceeds a container’s memory is refused', () => {
  expectRefusals(`process.constrainedMemory = () => 5e8; ${WORK.replace('CAP', '')}`);
});

test('what exceeds the address space throws', (context) => {
  needs(context, 'nativeTools');
  const cap = `const used = 4096 * parseInt(require('fs').readFileSync('/proc/self/statm', 'utf8'));
    require('child_process').execFileSync('prlimit', ['--pid', process.pid, '--as=' + (used + 5e8)])`;
  expectRefusals(WORK.replace('CAP', cap));
});

describe('glibc’s thresholds', () => {
  /** The megabytes that the process gives back as a batch of other people's buffers is freed. */
  function returnedAfterChurn(env) {
    const script = `const { vec } = require('corvec');
      const x = new Float64Array(1e6);
      for (let k = 0; k < 10; k++) vec.abs(x), gc();
      let blocks = Array.from({ length: 4 }, () => Buffer.allocUnsafeSlow(2e7).fill(1));
      const before = process.memoryUsage.rss();
      blocks = undefined;
      gc();
      console.log((before - process.memoryUsage.rss()) / 1e6);`;
    const flags = ['--expose-gc', '--no-concurrent-array-buffer-sweeping'];
    const options = { cwd: root, encoding: 'utf8', env: { ...process.env, ...env } };
    return Number(execFileSync(process.execPath, [...flags, '--eval', script], options));
  }

  test('are raised for a program that keeps making results', (context) => {
    needs(context, 'nativeTools');
    expect(returnedAfterChurn({})).toBeLessThan(20);
  });

  test.for([
    { CORVEC_MALLOC: 'system' },
    { MALLOC_TRIM_THRESHOLD_: '1000000' },
    { GLIBC_TUNABLES: 'glibc.malloc.mmap_threshold=1000000' },
  ])('are left alone with %o', (env, context) => {
    needs(context, 'nativeTools');
    expect(returnedAfterChurn(env)).toBeGreaterThan(60);
  });
});
