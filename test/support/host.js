import { existsSync } from 'node:fs';
import { root } from '../../scripts/shell.js';

const isLinux = process.platform === 'linux';
const isLaunched = process.env.CORVEC_TEST_NODE !== undefined;

/** Whether the tests run on a released binary, in a copy that cannot build anything. */
export const isReleased = !existsSync(`${root}CMakeLists.txt`);

/** What some tests need of the host: whether it is there, and what to say if it is not. */
const FEATURES = {
  proc: [isLinux, 'it reads /proc, which only Linux has'],
  posix: [isLinux, 'it needs POSIX permissions, links or signals'],
  nativeTools: [
    isLinux && !isLaunched,
    'it preloads or fakes a glibc library, or limits the address space, which a foreign or sanitized Node does not allow',
  ],
  plainMemory: [
    !isLaunched,
    'it measures memory, to which a sanitizer or an emulator adds its own',
  ],
  openmp: [!isReleased, 'a released binary has no OpenMP'],
  compilers: [
    !isReleased && !isLaunched,
    'it checks the types, which are the same on every platform',
  ],
  sockets: [process.env.WINEPREFIX === undefined, 'Node cannot open a TCP connection under Wine 8'],
  redis: [isLinux, 'it starts redis-server'],
};

/** Skips the current test, with the reason, unless the host has these features. */
export function needs(context, ...features) {
  for (const [isThere, reason] of features.map((name) => FEATURES[name]))
    context.skip(!isThere, reason);
}
