// npm run prebuild -- [all | platform …]
// Fills prebuilds/ and dist/. The platforms that are named get the pinned toolchain; with none, this
// machine gets its own compiler. With --unprivileged, as npm's prepare step, it installs nothing.
import { parseArgs } from 'node:util';
import { prebuildHost, prebuildRelease, targetsNamed } from './release/prebuilds.js';
import {
  BUILD_PACKAGES,
  installNpmPackages,
  installSystemPackages,
  requireTools,
} from './setup.js';

const { values, positionals } = parseArgs({
  options: { unprivileged: { type: 'boolean' } },
  allowPositionals: true,
});
const targets = targetsNamed(positionals);

if (values.unprivileged) requireTools();
else installSystemPackages([...BUILD_PACKAGES, 'ccache', 'make', 'python3', 'patchelf']);
installNpmPackages();
if (targets.length > 0) prebuildRelease(targets);
else prebuildHost();

const { bundle } = await import('./bundle.js');
await bundle();
