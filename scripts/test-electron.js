// npm run test:electron
// Runs test/electron in the binary that ELECTRON names, or else in the `electron` package's.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fetchNpm } from './release/downloads.js';
import { prebuildHost } from './release/prebuilds.js';
import { installSystemPackages } from './setup.js';
import { runTool, say, stop } from './shell.js';

function packagedBinary() {
  try {
    const folder = fetchNpm('electron', '33.4.11', ['--ignore-scripts=false']);
    return `${folder}/dist/${readFileSync(`${folder}/path.txt`, 'utf8')}`;
  } catch {
    return stop('the electron package could not download its binary; name one in ELECTRON');
  }
}

const ELECTRON = resolve(process.env.INIT_CWD ?? '.', process.env.ELECTRON || packagedBinary());
installSystemPackages([
  'xvfb',
  'xauth',
  'fonts-dejavu-core',
  'libgtk-3-0',
  'libnss3',
  'libgbm1',
  'libasound2',
  'libxss1',
  'libxtst6',
  'patchelf',
]);
prebuildHost();
runTool('vitest', ['run', '--project', 'electron'], { env: { ...process.env, ELECTRON } });
say('the screenshot is build/electron/screenshot.png');
