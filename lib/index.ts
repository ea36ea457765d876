export * from './interpolate/index.js';
export * from './io/index.js';
export * from './matrix/index.js';
export * from './optimize/index.js';
export * from './runtime/index.js';
export * from './sparse/index.js';
export * from './stats/index.js';
export * from './vec/index.js';
