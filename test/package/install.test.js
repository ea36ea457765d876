// Installs the package as its users would, into folders outside the checkout.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { extractAll } from '@electron/asar';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';

const base = mkdtempSync(join(tmpdir(), 'corvec-package-'));
const target = `linux-${process.arch}`;
const tool = (name) => `${root}node_modules/.bin/${name}`;
// What npm passes to its scripts would leak into the installs.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)|^NODE_PATH$/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e8 }).trim();
const failure = (cwd, ...args) =>
  spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' }).stderr;

const WORK = `async function main() {
  const n = 300;
  const a = Matrix.identity(n).scale(2);
  const x = await a.matmul(a).solveAsync(vec.sort(vec.exp(vec.ramp(n).fill(0))));
  console.log(vec.sum(x), solveQP({ c: [1], lower: [2] }).objective.toFixed(3));
}
main();`;
const ANSWER = '75 2.000';

function project(name, ...install) {
  const folder = join(base, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  writeFileSync(
    join(folder, 'work.cjs'),
    `const { Matrix, solveQP, vec } = require('corvec');\n${WORK}`,
  );
  writeFileSync(
    join(folder, 'work.mjs'),
    `import { Matrix, solveQP, vec } from 'corvec';\n${WORK}`,
  );
  if (install.length > 0) run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...install);
  return folder;
}

function copyOfApp(name) {
  cpSync(app, join(base, name), { recursive: true });
  return join(base, name);
}

let tarball;
let app;

beforeAll(() => {
  run(root, 'npm', 'pack', '--pack-destination', base);
  tarball = join(base, readdirSync(base)[0]);
  app = project('app', '--ignore-scripts', tarball);
});
afterAll(() => rmSync(base, { recursive: true }));

describe('the tarball', () => {
  const prebuilds = () => join(app, 'node_modules/corvec/prebuilds');

  test('is small, carries its notices, and is clean for publint and attw', () => {
    expect(statSync(tarball).size).toBeLessThan(
      17e6 * readdirSync(prebuilds()).filter((name) => name[0] !== '.').length,
    );
    expect(readdirSync(join(prebuilds(), target, 'licenses')).join()).toMatch(
      /Boost.*Eigen.*HiGHS.*Highway.*METIS.*OpenBLAS-LAPACK/,
    );
    expect(run(base, tool('publint'), 'run', tarball, '--strict')).toContain('All good');
    expect(run(base, tool('attw'), tarball, '--entrypoints', '.')).toContain('No problems');
  });

  test('needs glibc 2.34 at most, and exports only the entry points', () => {
    const folder = join(prebuilds(), target);
    const binaries = readdirSync(folder).filter(
      (name) => /\.node$|\.so/.test(name) && !name.includes('musl'),
    );
    const versions = run(folder, 'readelf', '--version-info', ...binaries).match(
      /(?<=GLIBC_2\.)\d+/g,
    );
    expect(Math.max(...versions)).toBeLessThanOrEqual(34);
    const exported = run(
      folder,
      'nm',
      '--dynamic',
      '--defined-only',
      '--just-symbols',
      'corvec.glibc.node',
    ).split('\n');
    expect(exported).toEqual(['napi_register_module_v1', 'node_api_module_get_api_version_v1']);
  });

  test('works under systemd’s filter ~@resources', () => {
    const deny = join(base, 'deny');
    run(root, 'cc', 'test/runtime/deny_resources.c', '-o', deny);
    expect(run(app, deny, process.execPath, 'work.cjs')).toBe(ANSWER);
  });

  test('loads no library from outside itself, and starts no thread', () => {
    const code = `const fs = require('fs');
      const look = () => [new Set(fs.readFileSync('/proc/self/maps', 'utf8').match(/\\/\\S+\\.(so\\S*|node)$/gm)), fs.readdirSync('/proc/self/task').length];
      const [before, threads] = look(); const { Matrix } = require('corvec'); const started = look()[1] - threads;
      Matrix.identity(400).inverse();
      console.log(JSON.stringify([started, [...look()[0]].filter((path) => !before.has(path) && !path.includes('/corvec/prebuilds/'))]));`;
    expect(run(app, process.execPath, '--eval', code)).toBe('[0,[]]');
  });

  test('installs without a warning', () => {
    const args = ['install', '--no-audit', '--no-fund', tarball];
    const { status, stderr } = spawnSync('npm', args, { cwd: project('plain'), env });
    expect([status, String(stderr).match(/.*(script|corvec).*/g)]).toEqual([0, null]);
  });

  test('has a command that describes a table', () => {
    writeFileSync(join(app, 'rain.csv'), 'city,rain\nOslo,1\nOslo,2\n');
    expect(run(app, 'npx', '--no-install', 'corvec', 'describe', 'rain.csv')).toMatch(
      /\nrain +2 +1\.5 .*\ncity +2 +1 +Oslo +2\n/s,
    );
  });

  test('has a command that checks it', () => {
    expect(run(app, 'npx', '--no-install', 'corvec', 'check')).toMatch(
      /origin: 'shipped'.*libcorvec-highs.*ok +integer programs.*Workers\n\d+ passed, 0 failed$/s,
    );
  });

  test('gives the same classes to import and require', () => {
    expect(
      run(
        app,
        process.execPath,
        '--eval',
        "import('corvec').then(({ Matrix }) => console.log(Matrix === require('corvec').Matrix))",
      ),
    ).toBe('true');
  });

  test('has types that accept right calls and refuse wrong ones', () => {
    const source = `import { BundleSolver, Matrix, oracles, vec } from 'corvec';
      export const x: Float64Array = Matrix.identity(2).solve([1, 2]);
      export const y: Float32Array = vec.exp(new Float32Array(2));
      export const z: Matrix | undefined = new BundleSolver({ dimension: 1 }).add(oracles.maxEigenvalue([[1]], [[[1]]])).primal()?.factor;
      // @ts-expect-error
      vec.sum('text');`;
    for (const name of ['typed.mts', 'typed.cts']) writeFileSync(join(app, name), source);
    expect(
      run(
        app,
        process.execPath,
        `${root}node_modules/typescript/bin/tsc`,
        '--noEmit',
        '--strict',
        '--module',
        'node16',
        '--target',
        'es2022',
        '--typeRoots',
        `${root}node_modules/@types`,
        '--types',
        'node',
        'typed.mts',
        'typed.cts',
      ),
    ).toBe('');
  });

  test.each([20, 22, 24])('works on Node %i', (major) => {
    const name = `node-${target}`;
    const node = join(
      project(`node${major}`, '--ignore-scripts', `${name}@${major}`),
      'node_modules',
      name,
      'bin/node',
    );
    expect(run(app, node, '--version')).toMatch(`v${major}.`);
    expect(['work.cjs', 'work.mjs'].map((file) => run(app, node, file))).toEqual([ANSWER, ANSWER]);
  });
});

describe('an esbuild bundle', () => {
  const banner = {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  };
  const bundle = (outfile, options) =>
    buildSync({
      absWorkingDir: app,
      entryPoints: ['work.mjs'],
      bundle: true,
      platform: 'node',
      outfile,
      ...options,
    });

  test('finds the installed binary', () => {
    bundle('dist/bundle.cjs');
    bundle('dist/bundle.mjs', { format: 'esm', banner });
    expect(['cjs', 'mjs'].map((kind) => run(app, process.execPath, `dist/bundle.${kind}`))).toEqual(
      [ANSWER, ANSWER],
    );
  });

  test('takes CORVEC_PREBUILD where corvec is not installed, and never the app’s own addon', () => {
    const folder = project('own');
    bundle(join(folder, 'dist/bundle.cjs'));
    mkdirSync(join(folder, 'build/Release'), { recursive: true });
    writeFileSync(join(folder, 'build/Release/app.node'), '');
    expect(failure(folder, 'dist/bundle.cjs')).toContain('corvec has no binary');
    const named = `CORVEC_PREBUILD=${join(app, 'node_modules/corvec')}`;
    expect(run(folder, 'env', named, process.execPath, 'dist/bundle.cjs')).toBe(ANSWER);
    cpSync(join(app, 'node_modules/corvec'), join(folder, 'node_modules/corvec'), {
      recursive: true,
    });
    expect(run(folder, process.execPath, 'dist/bundle.cjs')).toBe(ANSWER);
  });

  test('runs alone once the prebuilds are beside it, and says so until then', () => {
    const folder = project('alone');
    bundle(join(folder, 'bundle.cjs'));
    expect(failure(folder, 'bundle.cjs')).toMatch(
      /no binary for linux-\w+ with glibc.*prebuilds folder/s,
    );
    cpSync(join(app, 'node_modules/corvec/prebuilds'), join(folder, 'prebuilds'), {
      recursive: true,
    });
    expect(run(folder, process.execPath, 'bundle.cjs')).toBe(ANSWER);
  });
});

test('a failed load names the cause', () => {
  const folder = copyOfApp('broken');
  const binaries = join(folder, 'node_modules/corvec/prebuilds', target);
  writeFileSync(join(binaries, 'libcorvec-blas.so'), '');
  expect(failure(folder, 'work.cjs')).toMatch(
    /could not load the BLAS .*libcorvec-blas.*ERR_LOAD/s,
  );
  const check = spawnSync(process.execPath, ['node_modules/corvec/dist/cli.js', 'check'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect([check.status, check.stdout]).toEqual([
    1,
    expect.stringMatching(/ok +vectors\nFAILED +dense/),
  ]);
  writeFileSync(join(binaries, 'corvec.glibc.node'), '');
  expect(failure(folder, 'work.cjs')).toMatch(
    /could not load .*corvec.glibc.node.*git URL.*ERR_LOAD/s,
  );
  renameSync(binaries, join(binaries, '../plan9-mips'));
  expect(failure(folder, 'work.cjs')).toMatch(
    /no binary for linux.*only for .*plan9-mips.*git URL/s,
  );
});

test('an app packed with asar loads the unpacked binary', () => {
  const source = copyOfApp('electron');
  cpSync(`${root}examples/electron`, source, { recursive: true });
  const [unpack] = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8')).build.asarUnpack;
  const archive = join(base, 'resources/app.asar');
  // The library's promise can resolve before the archive is written, so it gets a process of its own.
  run(root, `${root}node_modules/.bin/asar`, 'pack', source, archive, '--unpack', unpack);

  // Electron shows the archive as a folder, from which the system cannot load a library.
  extractAll(archive, `${archive}.files`);
  rmSync(archive);
  renameSync(`${archive}.files`, archive);
  const binaries = join(archive, 'node_modules/corvec/prebuilds', target);
  for (const name of readdirSync(binaries).filter((name) => /\.node$|\.so/.test(name)))
    writeFileSync(join(binaries, name), '');
  expect(run(archive, process.execPath, 'work.cjs')).toBe(ANSWER);
  rmSync(`${archive}.unpacked`, { recursive: true });
  expect(failure(archive, 'work.cjs')).toContain(unpack);
});

describe('a git URL', () => {
  const repository = join(base, 'repository');

  beforeAll(() => {
    const files = run(root, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').split(
      '\n',
    );
    for (const file of files.filter((name) => existsSync(root + name)))
      cpSync(root + file, join(repository, file));
    run(repository, 'git', 'init');
    run(repository, 'git', 'add', '.');
    run(
      repository,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      'commit',
      '-m',
      'Test',
    );
  });

  test('builds from source on unpacked libraries, where the system lacks them', () => {
    // dpkg then knows of no installed package.
    const empty = join(base, 'dpkg');
    mkdirSync(empty);
    writeFileSync(join(empty, 'status'), '');
    const folder = project('git');
    const before = run(base, 'dpkg', '--list');
    const options = { cwd: folder, env: { ...env, DPKG_ADMINDIR: empty }, encoding: 'utf8' };
    const { status, stderr } = spawnSync(
      'npm',
      ['install', '--no-audit', '--no-fund', `git+file://${repository}`],
      options,
    );
    expect(status, stderr).toBe(0);
    expect(run(folder, process.execPath, 'work.mjs')).toBe(ANSWER);
    const openmp =
      "const c = require('corvec'); c.threads.setHandler(c.threads.openmp()); [c.info().handler, c.info().blas.origin, c.solveQP({ c: [1], lower: 0.5, integer: true }).x].join()";
    expect(run(folder, process.execPath, '--print', openmp)).toBe('openmp,shipped,1');
    expect(run(base, 'dpkg', '--list')).toBe(before);
  });

  test('names the command to run where the compiler is missing', () => {
    const { stderr } = spawnSync(process.execPath, ['scripts/prebuild.js', '--unprivileged'], {
      cwd: repository,
      env: { PATH: base },
      encoding: 'utf8',
    });
    expect(stderr).toContain('apt-get install g++ cmake ninja-build');
  });
});
