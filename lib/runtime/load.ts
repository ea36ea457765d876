import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import nodeGypBuild from 'node-gyp-build/node-gyp-build.js';
import { fail } from './errors.js';

/** The package's folder comes first. In a bundle, that is some other folder. */
function* folders(): Generator<string> {
  const here =
    typeof __dirname === 'string' ? __dirname : dirname(resolve(process.argv[1] ?? 'index.js'));
  if (here.endsWith('dist')) yield dirname(here);
  yield here;
  try {
    yield dirname(createRequire(join(here, 'index.js')).resolve('corvec/package.json'));
  } catch {
    // A bundle may run where corvec is not installed.
  }
}

function platform(): string {
  const report = process.report?.getReport() as
    | { header?: { glibcVersionRuntime?: string } }
    | undefined;
  const glibc = report?.header?.glibcVersionRuntime;
  const libc =
    process.platform !== 'linux' ? '' : glibc ? ` with glibc ${glibc}` : ' without glibc';
  return `${process.platform}-${process.arch}${libc}`;
}

function remedyFor(path: string, reason: string): string {
  if (/\.asar\b/.test(path) && /no such file|not a directory/i.test(reason))
    return 'Unpack it from the archive, with the rule **/node_modules/corvec/prebuilds/**';
  if (/libcorvec-/.test(reason) && /no such file/i.test(reason))
    return `Copy the whole folder ${dirname(path)}, or install corvec again`;
  return 'The prebuilt binary needs glibc 2.34 or later. Elsewhere, install corvec from its git URL, which builds it from source';
}

/** Loads the addon. Each copy of this file gets an instance of its own, over the same threads. */
export function loadAddon(): unknown {
  const searched: string[] = [];
  for (const folder of folders()) {
    searched.push(folder);
    let path: string;
    try {
      // The system's loader cannot read an asar archive.
      path = nodeGypBuild.resolve(folder).replace(/\.asar(?=[\\/])/, '.asar.unpacked');
    } catch {
      continue;
    }
    const module = { exports: {} };
    try {
      process.dlopen(module, path);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === 'ERR_INVALID_VALUE') throw cause;
      fail(
        'ERR_LOAD',
        `could not load ${path} on ${platform()}: ${message}\n${remedyFor(path, message)}.`,
        { cause },
      );
    }
    return module.exports;
  }
  const others = searched
    .map((folder) => join(folder, 'prebuilds'))
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []))
    .filter((name) => name[0] !== '.');
  fail(
    'ERR_LOAD',
    `corvec has no binary for ${platform()} in ${searched.join(' or ')}${others.length > 0 ? `, only for ${others.join(', ')} with glibc` : ''}.\n` +
      'Install it from its git URL to build one. In a checkout, run "npm run build". ' +
      'In a bundle, mark corvec as external, or copy its prebuilds folder beside the bundle.',
  );
}
