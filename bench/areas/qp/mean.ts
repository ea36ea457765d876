import { vec } from 'corvec';
import type { Comparison } from '../../harness/results.js';
import type { Suite } from '../../harness/suite.js';

export function addMean(
  suite: Suite,
  set: string,
  rows: Comparison[],
  peer: string,
  target: number,
) {
  const own = rows.filter((row) => row.peer === peer);
  const mean = (key: 'seconds' | 'peerSeconds') =>
    Math.exp(vec.mean(own.map((row) => Math.log(row[key]))));
  const name = `geometric mean of ${own.length} ${set} problems`;
  if (own.length > 1)
    suite.add({ name, peer, seconds: mean('seconds'), peerSeconds: mean('peerSeconds'), target });
}
