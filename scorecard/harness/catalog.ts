import bundle from '../families/bundle.js';
import cones from '../families/cones.js';
import curves from '../families/curves.js';
import eigenvalues from '../families/eigenvalues.js';
import inference from '../families/inference.js';
import integerPrograms from '../families/integer-programs.js';
import integrals from '../families/integrals.js';
import leastSquares from '../families/least-squares.js';
import minima from '../families/minima.js';
import models from '../families/models.js';
import programs from '../families/programs.js';
import signals from '../families/signals.js';
import stacks from '../families/stacks.js';
import systems from '../families/systems.js';
import tables from '../families/tables.js';
import type { Family } from './family.js';

export const AREAS: Record<string, Family[]> = {
  'linear-algebra': [...systems, ...leastSquares, ...eigenvalues, ...stacks],
  optimisation: [...programs, ...integerPrograms, ...cones, ...bundle],
  fitting: [...curves, ...minima, ...integrals],
  statistics: inference,
  models: [...models, ...signals],
  tables,
};

export const FAMILIES = new Map(
  Object.values(AREAS)
    .flat()
    .map((family) => [family.name, family]),
);
