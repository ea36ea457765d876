const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('tables', {
  choose: () => ipcRenderer.invoke('choose'),
  analyse: (/** @type {string} */ path) => ipcRenderer.invoke('analyse', path),
});
