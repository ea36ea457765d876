// The little of Electron that this example uses, so that it type-checks without Electron.
declare module 'electron' {
  export const app: { whenReady(): Promise<void> };
  export const ipcMain: {
    handle(channel: string, listener: (event: unknown, order: number) => unknown): void;
  };
  export const ipcRenderer: { invoke(channel: string, order: number): Promise<unknown> };
  export const contextBridge: { exposeInMainWorld(name: string, api: object): void };
  export class BrowserWindow {
    constructor(options: object);
    loadFile(path: string): Promise<void>;
  }
}
