import { execFileSync } from 'node:child_process';
import { root } from '../../scripts/shell.js';

/** The number that `work` prints, in a new process in which corvec's names are global. */
export function measured(setup: string, work: string): number {
  const script = `Object.assign(globalThis, require('corvec')); const fs = require('fs'); ${setup}\n${work}`;
  return Number(
    execFileSync(process.execPath, ['--eval', script], { cwd: root, encoding: 'utf8' }),
  );
}

/** How far `work` raises the peak memory of a new process above what `setup` left in use. */
export function peakMegabytes(setup: string, work: string): number {
  return measured(
    setup,
    `const read = (field) => Number(fs.readFileSync('/proc/self/status', 'utf8').split(field)[1].split('kB')[0]);
    fs.writeFileSync('/proc/self/clear_refs', '5');
    const before = read('VmRSS:');
    ${work};
    console.log((read('VmHWM:') - before) * 1024 / 1e6);`,
  );
}
