// First, because their classes refer to each other and must be defined in the order that these set.
import './matrix/index.js';
import './sparse/sparse.js';

export * from './interpolate/index.js';
export * from './io/index.js';
export * from './matrix/index.js';
export * from './optimize/index.js';
export * from './runtime/index.js';
export * from './sparse/index.js';
export * from './stats/index.js';
export * from './vector/index.js';
