import { type PythonWork, pythonContestant } from './python.js';
import { type Comparison, comparisonCells, type Figure, figureCells } from './results.js';
import { type Contestant, type JsWork, jsContestant, type Pace, race } from './timing.js';

export type Peer = (PythonWork | JsWork) & { target?: number };

export interface Case<Result> extends JsWork<Result> {
  /** What the Python peers get, by name: typed arrays, matrices and JSON values. */
  inputs?: Record<string, unknown>;
  peers: Record<string, Peer>;
  /** The largest difference allowed between outputs, over the largest magnitude; 1e-12 if unset. */
  tolerance?: number;
  pace?: Pace;
}

export function checkAgreement(
  name: string,
  ours: Float64Array,
  theirs: Float64Array,
  tolerance: number,
): void {
  if (ours.length !== theirs.length)
    throw new Error(`${name}: ${ours.length} numbers against ${theirs.length}`);
  const scale = theirs.reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    0,
  );
  const i = ours.findIndex(
    (value, i) =>
      !Object.is(value, theirs[i]) && !(Math.abs(value - theirs[i]) <= tolerance * scale),
  );
  if (i >= 0) throw new Error(`${name}: output ${i} is ${ours[i]} against ${theirs[i]}`);
}

/** Collects the measurements of one area. */
export class Suite {
  readonly comparisons: Comparison[] = [];
  readonly figures: Figure[] = [];

  constructor(private readonly only?: RegExp) {}

  /** Whether a row is to be run. */
  wants(name: string): boolean {
    return this.only?.test(name) ?? true;
  }

  /** Times corvec beside its peers, and throws unless their outputs agree. */
  async compare<Result>(name: string, makeCase: () => Case<Result>): Promise<Comparison[]> {
    if (!this.wants(name)) return [];
    globalThis.gc?.();
    const work = makeCase();
    const peers = Object.entries(work.peers);
    const contestants: Contestant[] = [jsContestant(work)];
    for (const [peer, peerWork] of peers) {
      const contestant =
        'python' in peerWork
          ? await pythonContestant(peerWork, work.inputs ?? {})
          : jsContestant(peerWork);
      checkAgreement(
        `${name}, ${peer}`,
        contestants[0].numbers,
        contestant.numbers,
        work.tolerance ?? 1e-12,
      );
      contestants.push(contestant);
    }
    const [seconds, ...peerTimes] = await race(contestants, work.pace);
    for (const contestant of contestants) await contestant.release?.();
    const rows = peers.map(([peer, peerWork], i) => ({
      name,
      peer,
      seconds,
      peerSeconds: peerTimes[i],
      target: peerWork.target,
      isJavaScript: 'run' in peerWork || undefined,
    }));
    for (const row of rows) this.add(row);
    return rows;
  }

  /** Records a comparison that the area timed itself. */
  add(row: Comparison): void {
    this.comparisons.push(row);
    console.log(comparisonCells(row).join(' | '));
  }

  record(figure: Figure): void {
    this.figures.push(figure);
    console.log(figureCells(figure).join(' | '));
  }
}
