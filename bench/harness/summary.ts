// Reduces the results to one ratio for each piece of work: that against its quickest peer.
import { type AreaResults, byRatio, type Comparison, geometricMean, ratioOf } from './results.js';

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

export const isPeer = (row: Comparison): boolean => !NO_PEER.test(row.peer);

export const isMean = (row: Comparison): boolean => row.name.includes('geometric mean');

/** Each piece of work against its quickest peer, from the lowest ratio up. */
export function againstQuickest(comparisons: Comparison[]): Comparison[] {
  const quickest = new Map<string, Comparison>();
  for (const row of comparisons.filter(isPeer)) {
    const known = quickest.get(row.name);
    if (!known || ratioOf(row) < ratioOf(known)) quickest.set(row.name, row);
  }
  return [...quickest.values()].sort(byRatio);
}

export function summaries(areas: [string, AreaResults][]): Summary[] {
  return areas.flatMap(([area, { title, comparisons }]) => {
    const rows = againstQuickest(comparisons).filter((row) => !isMean(row));
    if (INWARD.includes(area) || rows.length === 0) return [];
    return [{ title, rows, mean: geometricMean(rows) }];
  });
}
