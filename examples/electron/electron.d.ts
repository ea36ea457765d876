// The little of Electron that this example uses, so that it type-checks without Electron.
declare module 'electron' {
  export interface UtilityProcess extends NodeJS.EventEmitter {
    kill(): boolean;
  }
  export const app: { isPackaged: boolean; whenReady(): Promise<void> };
  export const dialog: { showOpenDialog(options: object): Promise<{ filePaths: string[] }> };
  export const utilityProcess: { fork(script: string, args: string[]): UtilityProcess };
  export const ipcMain: {
    handle(channel: string, listener: (event: unknown, path: string) => unknown): void;
  };
  export const ipcRenderer: { invoke(channel: string, path?: string): Promise<unknown> };
  export const contextBridge: { exposeInMainWorld(name: string, api: object): void };
  export class BrowserWindow {
    constructor(options: object);
    loadFile(path: string, options: object): Promise<void>;
  }
}

declare namespace NodeJS {
  interface Process {
    parentPort: { postMessage(message: unknown): void };
  }
}

/** What preload.cjs gives the page. */
interface Window {
  tables: {
    choose(): Promise<string | undefined>;
    analyse(path: string): Promise<import('./analyse.cjs').Outcome>;
  };
}
