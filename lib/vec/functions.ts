export { compile } from '../expression/compile.js';
export * from '../vector/functions.js';
