// The packed app's entry during the test. It starts the example as it is, tries corvec in each kind
// of process, and writes what it saw into the folder that CORVEC_TEST_FILES names.
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { app, BrowserWindow, utilityProcess } = require('electron');

const folder = process.env.CORVEC_TEST_FILES;
const work = join(__dirname, 'work.cjs');
const SETTLED = `new Promise(function look(resolve) {
  if (!/ready|failed/.test(document.body.className)) return setTimeout(look, 20, resolve);
  const blue = (canvas) => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data
    .filter((value, k, all) => k % 4 === 2 && value > all[k - 2] + 60).length;
  requestAnimationFrame(() => requestAnimationFrame(() => resolve({
    status: document.getElementById('status').textContent,
    columns: [...document.querySelectorAll('option')].map((option) => option.text),
    painted: [...document.querySelectorAll('canvas')].map(blue),
  })));
})`;

async function probe() {
  const [, window] = await once(app, 'browser-window-created');
  await once(window.webContents, 'did-finish-load');
  const run = (code) => window.webContents.executeJavaScript(code);
  const page = await run(SETTLED);
  writeFileSync(join(folder, 'screenshot.png'), (await window.webContents.capturePage()).toPNG());
  const shares = await run(
    `tables.analyse(${JSON.stringify(process.argv.at(-1))}).then((a) => a.components.shares)`,
  );
  const { error } = await run("tables.analyse('missing.csv')");

  const webPreferences = { nodeIntegration: true, contextIsolation: false };
  const hidden = new BrowserWindow({ show: false, webPreferences });
  const inRenderer = async () => {
    await hidden.loadURL('data:text/html,');
    return hidden.webContents.executeJavaScript(`require(${JSON.stringify(work)})()`);
  };
  return {
    page,
    shares,
    error,
    main: await require(work)(),
    renderer: await inRenderer(),
    reloaded: await inRenderer(),
    utility: (await once(utilityProcess.fork(work), 'message'))[0],
  };
}

probe()
  .catch((error) => ({ failure: error.stack }))
  .then((report) => {
    writeFileSync(join(folder, 'report.json'), JSON.stringify(report));
    app.exit(0);
  });
require('./main.cjs');
