// Reduces the results to one ratio for each piece of work: that against its quickest peer.
import { type AreaResults, type Comparison, ratioOf } from './results.js';

export interface Summary {
  title: string;
  /** From the lowest ratio up. */
  rows: Comparison[];
  mean: number;
}

/** These areas compare corvec with itself. */
const INWARD = ['threads', 'scaling', 'checks', 'builds', 'bundle'];

/** Peers that are corvec too, or that were not run here. */
const NO_PEER = /corvec|solveSDP|ConicBundle/;

export function summaries(areas: [string, AreaResults][]): Summary[] {
  return areas.flatMap(([area, { title, comparisons }]) => {
    const quickest = new Map<string, Comparison>();
    for (const row of comparisons) {
      if (NO_PEER.test(row.peer) || row.name.startsWith('geometric mean')) continue;
      const known = quickest.get(row.name);
      if (!known || ratioOf(row) < ratioOf(known)) quickest.set(row.name, row);
    }
    const rows = [...quickest.values()].sort((a, b) => ratioOf(a) - ratioOf(b));
    const mean = Math.exp(rows.reduce((sum, row) => sum + Math.log(ratioOf(row)), 0) / rows.length);
    return INWARD.includes(area) || rows.length === 0 ? [] : [{ title, rows, mean }];
  });
}
