// npm run prebuild -- [arch …]
// Fills prebuilds/ and dist/. With --unprivileged, as npm's prepare step, it installs nothing.
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { writeNotices } from './notices.js';
import {
  BUILD_PACKAGES,
  installNpmPackages,
  installSystemPackages,
  requireTools,
} from './setup.js';
import { root, runTool, say, stop } from './shell.js';
import { DEBIAN } from './sysroot.js';

const { values, positionals } = parseArgs({
  options: { unprivileged: { type: 'boolean' } },
  allowPositionals: true,
});
const archs = positionals.length > 0 ? positionals : [process.arch];

function fingerprint() {
  const hash = createHash('sha256');
  const below = (/** @type {string} */ folder) =>
    readdirSync(root + folder, { recursive: true }).map((file) => `${folder}/${file}`);
  const files = ['CMakeLists.txt', 'scripts/gyp.js', ...below('cmake'), ...below('native')];
  for (const file of files.filter((name) => /\.\w+$/.test(name)).sort())
    hash.update(file).update(readFileSync(root + file));
  return hash.digest('hex');
}

/** @param {string} arch */
function prebuild(arch) {
  // node-gyp starts by deleting build/, so it gets a folder of its own.
  const stage = `${root}build/gyp`;
  rmSync(stage, { recursive: true, force: true });
  mkdirSync(stage, { recursive: true });
  for (const file of ['binding.gyp', 'package.json']) cpSync(root + file, join(stage, file));
  symlinkSync(`${root}scripts`, `${stage}/scripts`, 'junction');
  // Without this, node-gyp downloads headers that the build does not use.
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(`${prefix}/include/node/common.gypi`)
    ? { npm_config_nodedir: prefix }
    : {};
  const env = {
    ...process.env,
    ...headers,
    npm_config_loglevel: 'error',
    PREBUILD_NODE_GYP: `${root}node_modules/.bin/node-gyp`,
  };
  const libc = process.platform === 'linux' ? ['--tag-libc'] : [];
  runTool(
    'prebuildify',
    [
      '--napi',
      '--arch',
      arch,
      '--target',
      process.versions.node,
      '--cwd',
      stage,
      '--out',
      root,
      ...libc,
    ],
    { env, stdio: ['ignore', 2, 2] },
  );
  const folder = `${root}prebuilds/${process.platform}-${arch}`;
  writeNotices(folder, arch);
  writeFileSync(`${folder}/source.sha256`, current);
}

const foreign = archs.filter((arch) => arch !== process.arch);
for (const arch of foreign)
  if (!DEBIAN[arch]) stop(`cannot build for '${arch}'; choose x64 or arm64`);
const crossCompilers = foreign.map((arch) => `g++-${DEBIAN[arch].triplet.replace('_', '-')}`);
if (values.unprivileged) requireTools();
else installSystemPackages([...BUILD_PACKAGES, 'make', 'python3', 'patchelf', ...crossCompilers]);
installNpmPackages();

const current = fingerprint();
for (const name of readdirSync(`${root}prebuilds`).filter((name) => !name.startsWith('.'))) {
  const stamp = `${root}prebuilds/${name}/source.sha256`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) continue;
  say(`removing prebuilds/${name}, which was built from other sources`);
  rmSync(`${root}prebuilds/${name}`, { recursive: true });
}
for (const arch of archs)
  if (!existsSync(`${root}prebuilds/${process.platform}-${arch}`)) prebuild(arch);

const { bundle } = await import('./bundle.js');
await bundle();
