export type {
  AnyVector,
  ArrayOfType,
  ArrowVector,
  ElementType,
  FloatArray,
  FloatResult,
  FloatType,
  NumberArray,
  TypedArray,
  VectorLike,
} from './arrays.js';
export { CorvecError, type ErrorCode } from './errors.js';
export { type Info, info } from './info.js';
export type { Snapshot } from './snapshot.js';
export type { AsyncOptions } from './steps.js';
export { type ThreadHandler, type ThreadStats, threads } from './threads.js';
