export type { AffineCone, Cone } from './cones.js';
export type { QPConstraints, QPCost, QPProblem } from './problem.js';
export type { QPCertificate, QPProgress, QPRanges, QPResult, QPStatus } from './result.js';
export { type QPOptions, solveQP, solveQPAsync } from './solve.js';
export { QPSolver, type QPStatistics } from './solver.js';
