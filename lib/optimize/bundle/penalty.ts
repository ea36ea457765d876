import type { Term } from './term.js';

/** A factor that has grown this much shows that the constraint cannot hold. */
const MOST_GROWTH = 1e12;

/** Convergence needs the factors to settle, so they fall only this often. */
const MOST_CUTS = 20;

/** Steers the factors of the adaptive penalties. */
export class Penalties {
  readonly #states: { term: Term; first: number; cuts: number }[];

  constructor(
    terms: Term[],
    private readonly tolerance: number,
  ) {
    this.#states = terms
      .filter(({ node }) => node.task === 'adaptive-penalty')
      .map((term) => ({ term, first: term.node.factor, cuts: 0 }));
  }

  get areSatisfied(): boolean {
    return this.#states.every(({ term }) => term.level <= this.tolerance);
  }

  /** The constraint whose model has no feasible point. */
  get hopeless(): Term | undefined {
    return this.#states.find(
      ({ term, first }) => term.node.factor > MOST_GROWTH * Math.max(first, 1),
    )?.term;
  }

  /** Raises the factors that are used up while the model predicts no drop in the violation. */
  raise(): boolean {
    const weak = this.#states.filter(
      ({ term }) =>
        term.node.usage > 0.9 && term.predicted > Math.max(0.9 * term.level, 0.1 * this.tolerance),
    );
    for (const { term } of weak) term.node.factor *= 2;
    return weak.length > 0;
  }

  /** Lowers those of which little is used, since a steep penalty allows only short steps. */
  lower(): void {
    for (const state of this.#states) {
      const { node } = state.term;
      if (node.usage > 0.1 || node.usage < 1e-9 || state.cuts++ >= MOST_CUTS) continue;
      node.factor *= Math.max(4 * node.usage, 0.1);
    }
  }
}
