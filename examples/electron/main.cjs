// In this folder: npm install electron path/to/corvec.tgz && npx electron . [table.csv]
// The page only draws, and the main process only passes messages, so neither ever stalls.
const { once } = require('node:events');
const { join } = require('node:path');
const { app, BrowserWindow, dialog, ipcMain, utilityProcess } = require('electron');

/** @type {import('electron').UtilityProcess | undefined} */
let running;

/**
 * Each table gets a process of its own: a newer choice ends it, and a huge file cannot take the app down.
 * @param {string} path
 * @returns {Promise<import('./analyse.cjs').Outcome>}
 */
async function analyse(path) {
  running?.kill();
  const child = utilityProcess.fork(join(__dirname, 'analyse.cjs'), [path]);
  running = child;
  const stopped = once(child, 'exit').then(() => [{ error: `The analysis of ${path} stopped.` }]);
  const [outcome] = await Promise.race([once(child, 'message'), stopped]);
  child.kill();
  return outcome;
}

ipcMain.handle('choose', async () => {
  const filters = [{ name: 'Tables', extensions: ['csv', 'tsv', 'txt', 'gz'] }];
  return (await dialog.showOpenDialog({ filters })).filePaths[0];
});
ipcMain.handle('analyse', (_event, path) => analyse(path));

app.whenReady().then(() => {
  const path = process.argv.slice(app.isPackaged ? 1 : 2).find((word) => !word.startsWith('-'));
  const webPreferences = { preload: join(__dirname, 'preload.cjs') };
  const window = new BrowserWindow({
    width: 1000,
    height: 600,
    autoHideMenuBar: true,
    webPreferences,
  });
  return window.loadFile(join(__dirname, 'index.html'), { query: path ? { path } : {} });
});
