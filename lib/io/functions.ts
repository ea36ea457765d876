export { display } from './display.js';
export * from './lp-functions.js';
export * from './mps-functions.js';
export * from './read-functions.js';
export { restore, snapshot } from './restore.js';
export * from './write-functions.js';
