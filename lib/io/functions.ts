export { display } from './display.js';
export * from './readers.js';
export { restore, snapshot } from './restore.js';
export * from './writers.js';
