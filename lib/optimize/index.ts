export * from './bundle/index.js';
export type { Limits } from './limits.js';
export * from './oracles/index.js';
export * from './qp/index.js';
