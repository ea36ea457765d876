import { execFileSync } from 'node:child_process';
import { root, run } from '../../scripts/shell.js';
import type { Suite } from '../harness/suite.js';

export const title = 'Loading';
export const notes = `
The prebuilt binary in a new process, as the median of 15 runs with a warm file cache. The largest
parts are V8's parsing of the JavaScript and the loading of the binary. \`import\` also starts Node's
module loader.
`;

export default async function benchmark(suite: Suite): Promise<void> {
  run(process.execPath, ['scripts/prebuild.js', process.arch]);
  const options = {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, PREBUILDS_ONLY: '1' },
  } as const;
  for (const [type, load] of [
    ['commonjs', "require('corvec')"],
    ['module', "await import('corvec')"],
  ]) {
    const script = `const start = performance.now(); ${load}; const end = performance.now(); console.log(String(end - start))`;
    const times = Array.from({ length: 15 }, () =>
      Number(execFileSync(process.execPath, [`--input-type=${type}`, '--eval', script], options)),
    );
    suite.record({
      name: `\`${load}\``,
      value: times.sort((a, b) => a - b)[7],
      unit: 'ms',
      atMost: 30,
    });
  }
}
