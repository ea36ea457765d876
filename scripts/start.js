// npm start [-- file.csv]
// Builds quietly, describes a table, and ends with a few timings.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { DEMO_FOLDER } from './compile.js';
import { installTools } from './setup.js';
import { root, stop } from './shell.js';

const SAMPLE = `${root}node_modules/vega-datasets/data/seattle-weather.csv`;

/**
 * Rewrites the terminal's current line.
 * @param {string} text
 */
function showProgress(text) {
  const { stderr } = process;
  if (!stderr.isTTY) return;
  stderr.cursorTo(0);
  stderr.write(text.slice(0, (stderr.columns || 80) - 1));
  stderr.clearLine(1);
}

/**
 * Runs scripts/build.js behind one line of progress, and prints its log only if it fails.
 * @param {string[]} args
 */
async function buildQuietly(args) {
  const title = 'corvec: building, which takes a minute or two the first time';
  if (process.stderr.isTTY) showProgress(title);
  else console.error(title);
  const child = spawn(process.execPath, [`${root}scripts/build.js`, ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, NINJA_STATUS: '[%f/%t] ' },
  });
  /** @type {string[]} */
  const log = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      log.push(line);
      const [, done, all] = /^\[(\d+)\/(\d+)\] Building/.exec(line) ?? [];
      if (done) showProgress(`corvec: compiling, ${done} of ${all} files`);
      else if (line.startsWith('corvec: ')) showProgress(line);
    });
  }
  const [status] = await once(child, 'close');
  showProgress('');
  if (status === 0) return;
  // A pipe may take the log slowly, and exiting would cut it off.
  await new Promise((resolve) => process.stderr.write(`${log.join('\n')}\n`, resolve));
  stop('the build failed; its log is above');
}

// Where the whole addon has been built, bringing it up to date is quicker than a second build.
const isDemo = !existsSync(`${root}build/Release/corvec.node`);
installTools();
await buildQuietly(isDemo ? ['--demo'] : []);

/** @param {string[]} args */
function node(...args) {
  const { status } = spawnSync(process.execPath, args, {
    // npm runs scripts in the package's folder, but a path is meant from the user's.
    cwd: process.env.INIT_CWD,
    stdio: 'inherit',
    env: isDemo ? { ...process.env, CORVEC_PREBUILD: root + DEMO_FOLDER } : process.env,
  });
  if (status !== 0) process.exit(status ?? 1);
}

const files = process.argv.slice(2);
node(`${root}dist/cli.js`, 'describe', ...(files.length > 0 ? files : [SAMPLE]));
console.log();
node(`${root}examples/timings.js`);
if (isDemo) console.log('Only this demonstration was built. `npm run build` builds all of corvec.');
