export { Matrix } from './matrix.js';
export type { MatmulOptions } from './product.js';
