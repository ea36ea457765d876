// npm run release
// Writes release/: a tarball with every platform, and one for each platform.
import {
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { relative } from 'node:path';
import { pathsOf } from './release/prebuilds.js';
import { TARGETS } from './release/targets.js';
import { output, root, run, stop } from './shell.js';

const MOST_BYTES = 14e6;

run(process.execPath, ['scripts/prebuild.js', 'all']);
const {
  scripts: _,
  devDependencies: __,
  ...manifest
} = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
const [stage, folder] = [`${root}build/package`, `${root}release`];
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);

/**
 * Returns the tarball's size.
 * @param {string} suffix
 * @param {import('./release/targets.js').Target[]} targets
 * @param {object} [limits] the fields with which npm refuses other platforms
 */
function pack(suffix, targets, limits) {
  rmSync(stage, { recursive: true, force: true });
  const common = ['README.md', 'CHANGELOG.md', 'LICENSE', 'dist', 'native/include'];
  for (const path of [...common, ...targets.flatMap(pathsOf).map((path) => relative(root, path))])
    cpSync(root + path, `${stage}/${path}`, { recursive: true });
  writeFileSync(`${stage}/package.json`, JSON.stringify({ ...manifest, ...limits }, null, 2));
  const packed = output('npm', ['pack', '--silent'], stage)?.trim() ?? stop('npm pack failed');
  const name = `corvec-${manifest.version}${suffix}.tgz`;
  renameSync(`${stage}/${packed}`, `${folder}/${name}`);
  const { size } = statSync(`${folder}/${name}`);
  console.log(`release/${name}  ${(size / 1e6).toFixed(1)} MB`);
  return size;
}

pack('', TARGETS);
for (const target of TARGETS) {
  const { name, platform, arch, libc } = target;
  const size = pack(`-${name}`, [target], { os: [platform], cpu: [arch], libc: libc && [libc] });
  if (size > MOST_BYTES) stop(`the tarball for ${name} exceeds ${MOST_BYTES / 1e6} MB`);
}
