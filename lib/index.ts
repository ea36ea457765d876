// First, because its classes refer to each other and must be defined in the order that it sets.
import './matrix/index.js';

export * from './matrix/index.js';
export * from './runtime/index.js';
export * from './stats/index.js';
export * from './vector/index.js';
