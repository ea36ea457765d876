// What can be read off the released binaries without running them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { targetsNamed } from '../../scripts/release/prebuilds.js';
import { filesOf } from '../../scripts/release/targets.js';
import { root } from '../../scripts/shell.js';

const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];
const tool = (name, ...args) =>
  execFileSync(`llvm-${name}`, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });
const found = (text, pattern) => text.match(pattern) ?? [];
const ROUTINES = found(
  readFileSync(`${root}native/runtime/blas/fortran.h`, 'utf8'),
  /(?<=^ +X\()\w+/gm,
);

const HIGHS_FUNCTIONS = found(
  readFileSync(`${root}native/optimize/highs/library.cpp`, 'utf8'),
  /(?<=^ +find\(.*")\w+/gm,
).map((name) => `Highs_${name}`);

const READERS = {
  linux: {
    exports: (file) => found(tool('nm', '-D', '--defined-only', '-j', file), /^\w+/gm),
    imports: (file) => found(tool('objdump', '-p', file), /(?<=NEEDED +)\S+/g),
    allowed: /^(libc\.so|libc\.musl|libm\.so|libpthread\.so|libdl\.so|ld-linux)/,
  },
  win32: {
    exports: (file) => found(tool('readobj', '--coff-exports', file), /(?<=Name: )\S+/g),
    imports: (file) => found(tool('readobj', '--coff-imports', file), /(?<=Name: )\S+/g),
    // Parts of Windows 10: no node.exe, and no Visual C++ runtime.
    allowed: /^(kernel32|advapi32|ntdll|msvcrt|api-ms-win-(crt|core)-[\w-]+)\.dll$/i,
  },
  darwin: {
    exports: (file) =>
      found(tool('objdump', '--macho', '--exports-trie', file), /(?<=^0x\w+ +_)\S+/gm),
    imports: (file) =>
      found(tool('objdump', '--macho', '-p', file), /(?<=LC_LOAD_\w*DYLIB\n.*\n +name )\S+/g),
    allowed: /^\/usr\/lib\/libSystem\.B\.dylib$/,
  },
};

/** Whether an ad-hoc signature's hashes are those of the file's pages, as macOS will check. */
function isSigned(file) {
  const bytes = readFileSync(file);
  const start = Number(
    /LC_CODE_SIGNATURE\n.*\n +dataoff (\d+)/.exec(tool('objdump', '--macho', '-p', file))?.[1],
  );
  const directory = bytes.subarray(start + bytes.readUInt32BE(start + 16));
  const [magic, hashes, count, limit] = [0, 16, 28, 32].map((at) => directory.readUInt32BE(at));
  const page = 2 ** directory[39];
  const matches = (_, k) =>
    createHash('sha256')
      .update(bytes.subarray(k * page, Math.min(limit, (k + 1) * page)))
      .digest()
      .equals(directory.subarray(hashes + 32 * k, hashes + 32 * (k + 1)));
  return (
    magic === 0xfade0c02 && limit === start && Array.from({ length: count }, matches).every(Boolean)
  );
}

describe.each(targetsNamed((process.env.CORVEC_TEST_TARGETS ?? 'all').split(',')))(
  '$name',
  (target) => {
    const { addon, blas, highs, licenses } = filesOf(target);
    const reader = READERS[target.platform];

    // Mach-O's linker adds two names for the file's own header.
    const exportsOf = (file) =>
      reader
        .exports(file)
        .filter((name) => !/^(__dso_handle|_mh_dylib_header)$/.test(name))
        .sort();

    test('exports only the entry points', () => expect(exportsOf(addon)).toEqual(ENTRY_POINTS));

    test('has a HiGHS that exports just what the addon binds', () => {
      expect(HIGHS_FUNCTIONS).toContain('Highs_run');
      expect(exportsOf(highs)).toEqual(HIGHS_FUNCTIONS.toSorted());
    });

    test('needs only what the system has', () => {
      const imports = [addon, blas, highs].flatMap(reader.imports);
      expect(imports.length).toBeGreaterThan(1);
      expect(imports.filter((name) => !reader.allowed.test(name))).toEqual([]);
    });

    test('has every routine in its BLAS', () => {
      const exported = new Set(reader.exports(blas));
      expect(ROUTINES).toContain('dgemm');
      expect(ROUTINES.filter((name) => !exported.has(`scipy_${name}_`))).toEqual([]);
    });

    test('has the kernels of every SIMD level', () => {
      const code = tool('objdump', '-d', '--no-show-raw-insn', addon);
      const marks =
        target.arch === 'x64'
          ? [/vfmadd\w+pd\s.*%zmm/, /vfmadd\w+pd\s.*%ymm/, /\sroundpd\s/]
          : [/fmla(\.2d|\s+v\d+\.2d)/];
      expect(marks.filter((mark) => !mark.test(code))).toEqual([]);
    });

    test('carries its notices', () => {
      expect(readdirSync(licenses).join()).toMatch(
        /Eigen.*HiGHS.*Highway.*LLVM.*OpenBLAS.*node-addon-api/,
      );
    });

    if (target.platform === 'linux') {
      // Callers would share such a buffer. A new one needs its kernel in `is_unsafe_kernel`.
      test('has large static buffers in its BLAS only for SME', () => {
        const symbols = tool('nm', '--print-size', '--radix=d', blas);
        const large = [...symbols.matchAll(/^\d+ (\d+) [bB] (\w+)/gm)].filter(
          ([, size]) => size > 16384,
        );
        expect([...new Set(large.map(([, , name]) => name))].sort()).toEqual(
          target.arch === 'arm64' ? ['A_pack', 'B_pack'] : [],
        );
      });

      test('calls getpid in its BLAS in place of mbind', () => {
        const code = tool('objdump', '-d', '--disassemble-symbols=alloc_mmap', blas);
        expect(code).toContain('<getpid@plt>');
        expect(found(tool('nm', '-D', '-u', '-j', blas), /^(syscall|getpid)\b/gm)).toEqual([
          'getpid',
        ]);
      });
    }

    if (target.libc === 'glibc') {
      test('needs glibc 2.28 at most', () => {
        expect(
          Math.max(...found(tool('objdump', '-p', addon, blas, highs), /(?<=GLIBC_2\.)\d+/g)),
        ).toBeLessThanOrEqual(28);
      });
    }

    if (target.platform !== 'darwin') return;

    test('leaves only Node-API to be found in its host', () => {
      const loose = found(
        tool('objdump', '--macho', '--bind', '--lazy-bind', addon, highs),
        /(?<=flat-namespace +)\S+/g,
      );
      expect(loose).toContain('_napi_create_function');
      expect(loose.filter((name) => !/^_(napi|node_api)_/.test(name))).toEqual([]);
    });

    test('runs on macOS 11, and has no search path outside its folder', () => {
      const commands = tool('objdump', '--macho', '-p', addon, blas, highs);
      const versions = found(commands, /(?<=minos |LC_VERSION_MIN_MACOSX\n.*\n +version )[\d.]+/g);
      expect(versions.map((version) => Number.parseFloat(version) <= 11)).toEqual([
        true,
        true,
        true,
      ]);
      const paths = found(
        tool('objdump', '--macho', '-p', addon, highs),
        /(?<=LC_RPATH\n.*\n +path )\S+/g,
      );
      expect(paths.filter((path) => path !== '@loader_path')).toEqual([]);
    });

    if (target.arch === 'arm64')
      test('is signed', () =>
        expect([addon, blas, highs].map(isSigned)).toEqual([true, true, true]));
  },
);
