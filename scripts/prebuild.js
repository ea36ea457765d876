// npm run prebuilds -- [all | platform …]
// Fills prebuilds/ and dist/. The platforms that are named get the pinned toolchain; with none, this
// machine gets its own compiler. With --unprivileged it installs nothing system-wide.
//
// npm runs it so as `prepack` for a tarball, and as `postprepare` for a git URL. `prepare` would
// serve both, but npm warns of that as an install script whenever the tarball is installed.
import { parseArgs } from 'node:util';
import { prebuildHost, prebuildRelease, targetsNamed } from './release/prebuilds.js';
import { installNpmPackages, installTools, PREBUILD_TOOLS, requireTools } from './setup.js';

const { values, positionals } = parseArgs({
  options: { unprivileged: { type: 'boolean' } },
  allowPositionals: true,
});
const targets = targetsNamed(positionals);

if (values.unprivileged) requireTools(PREBUILD_TOOLS);
else installTools(PREBUILD_TOOLS);
installNpmPackages();
if (targets.length > 0) prebuildRelease(targets);
else prebuildHost();

const { bundle } = await import('./bundle.js');
await bundle();
