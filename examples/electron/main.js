// In this folder: npm install electron path/to/corvec.tgz && npx electron .
// The page never loads corvec, and the main process only waits, so neither stalls.
import { fileURLToPath } from 'node:url';
import { app, BrowserWindow, ipcMain } from 'electron';
import { spectrum } from './spectrum.js';

ipcMain.handle('spectrum', (_event, order) => spectrum(order));

app.whenReady().then(() => {
  const preload = fileURLToPath(new URL('preload.cjs', import.meta.url));
  return new BrowserWindow({ webPreferences: { preload } }).loadFile('index.html');
});
