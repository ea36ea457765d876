// One compiler for every platform: zig is clang with each target's C and C++ library.
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { root, run, stop } from '../shell.js';
import { CACHE, fetchWheel } from './downloads.js';
import { librarySettings } from './libraries.js';

const SYSTEMS = /** @type {Record<string, string>} */ ({
  linux: 'Linux',
  win32: 'Windows',
  darwin: 'Darwin',
});

export const ZIG_VERSION = '0.17.0';

export function fetchZig() {
  if (process.platform !== 'linux' || process.arch !== 'x64')
    stop('release builds need Linux on x64');
  const folder = `${fetchWheel({
    name: 'ziglang',
    version: ZIG_VERSION,
    tag: 'manylinux2010_x86_64',
    sha256: '97079827064a7492cce5541ceb438ae8003ce1e54e399676da2d62fb7a5dc08b',
  })}/ziglang`;
  chmodSync(`${folder}/zig`, 0o755);
  return folder;
}

/**
 * Writes a script that acts as the target's C or C++ compiler, and returns its path.
 * @param {import('./targets.js').Target} target
 * @param {'cc' | 'c++'} language
 */
export function compilerFor({ name, platform, triple }, language) {
  const path = `${root}build/${name}/${language}`;
  mkdirSync(`${root}build/${name}`, { recursive: true });
  // zig turns -O3 into -O2, and keeps frame pointers, which only Apple's ABI asks for.
  const flags = `-O3 -Xclang -O3 -s -fPIC${platform === 'darwin' ? '' : ' -fomit-frame-pointer'}`;
  // zig builds its libraries, which takes minutes, anew for each folder and kind that it links.
  const script = `#!/bin/sh
export ZIG_GLOBAL_CACHE_DIR="${CACHE}/zig-cache" ZIG_LOCAL_CACHE_DIR="${CACHE}/zig-cache"
case " $* " in
  *" -c "* | *" --version "*) ;;
  *" -shared "* | *" -dynamiclib "*)
    for word; do
      shift
      case "$word" in /* | -*) ;; *.o | *.obj | *.c | *.node) word="$PWD/$word" ;; esac
      set -- "$@" "$word"
    done
    cd "${CACHE}" ;;
  *) exit 1 ;;
esac
exec "${fetchZig()}/zig" ${language} -target ${triple} ${flags} "$@"
`;
  writeFileSync(path, script, { mode: 0o755 });
  return path;
}

/**
 * Builds a CMake project for a target.
 * @param {import('./targets.js').Target} target
 * @param {string} source its folder
 * @param {string} folder where to build
 * @param {string[]} more CMake's options
 */
export function buildWithZig(target, source, folder, more) {
  const settings = {
    CMAKE_SYSTEM_NAME: SYSTEMS[target.platform],
    CMAKE_C_COMPILER: compilerFor(target, 'cc'),
    CMAKE_CXX_COMPILER: compilerFor(target, 'c++'),
    CMAKE_TOOLCHAIN_FILE: `${root}cmake/zig.cmake`,
    CMAKE_MESSAGE_LOG_LEVEL: 'WARNING',
  };
  const options = Object.entries(settings).map(([name, value]) => `-D${name}=${value}`);
  /** @type {import('node:child_process').SpawnSyncOptions} */
  const toStderr = { stdio: ['ignore', 2, 2] };
  run(
    'cmake',
    ['-G', 'Ninja', '-S', source, '-B', folder, '--no-warn-unused-cli', ...options, ...more],
    toStderr,
  );
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  run('cmake', ['--build', folder, '--parallel', jobs], toStderr);
}

/**
 * Builds the addon, and returns its path.
 * @param {import('./targets.js').Target} target
 */
export function crossCompile(target) {
  const folder = `build/${target.name}`;
  buildWithZig(target, '.', folder, librarySettings());
  return `${root}${folder}/corvec.node`;
}
