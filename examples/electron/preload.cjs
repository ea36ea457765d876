const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('numerics', {
  spectrum: (/** @type {number} */ order) => ipcRenderer.invoke('spectrum', order),
});
