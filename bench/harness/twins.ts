// Races builds of corvec against each other, each in a process of its own.
import { fork } from 'node:child_process';
import { on } from 'node:events';
import { root } from '../../scripts/shell.js';
import { checkAgreement } from './suite.js';
import { race } from './timing.js';

export interface Build {
  env: NodeJS.ProcessEnv;
  /** The folder of another copy of the package. */
  path?: string;
}

/** A twin's next row, then the same with its first result, if it can run it. After the last row there is no name. */
export interface Offer {
  name?: string;
  firstSeconds?: number;
  numbers?: Float64Array;
  tolerance?: number;
}

function start(area: string, { env, path }: Build) {
  const child = fork(`${root}bench/harness/twin.ts`, path ? [area, path] : [area], {
    env: { ...process.env, ...env },
    serialization: 'advanced',
  });
  child.on('exit', (status) => status !== 0 && process.exit(1));
  const replies = on(child, 'message');
  return async <Reply = Required<Offer>>(command?: number): Promise<Reply> => {
    if (command !== undefined) child.send(command);
    return (await replies.next()).value[0];
  };
}

/**
 * Each row of an area, with each build's time, or NaN if it cannot run it. A row on which the first
 * loses gets more rounds.
 */
export async function* raceBuilds(
  area: string,
  builds: Build[],
  wants: (name: string) => boolean,
): AsyncGenerator<{ name: string; times: number[] }> {
  const twins = builds.map((build) => start(area, build));
  const askAll = async (command?: number) => {
    const replies: Required<Offer>[] = [];
    for (const ask of twins) replies.push(await ask(command));
    return replies;
  };
  for (let [{ name }] = await askAll(); name !== undefined; [{ name }] = await askAll(0)) {
    if (!wants(name)) continue;
    const replies = await askAll(1);
    const offers = replies.flatMap((offer, k) =>
      offer.numbers ? [{ ...offer, ask: twins[k] }] : [],
    );
    for (const { numbers, tolerance = 0 } of offers.slice(1))
      checkAgreement(name, offers[0].numbers, numbers, Math.max(tolerance, 1e-12));
    let times = offers.map(({ firstSeconds }) => firstSeconds);
    for (let turn = 0; turn === 0 || (turn < 2 && 0.95 * times[0] > Math.min(...times)); turn++) {
      times = await race(
        offers.map((offer, k) => ({ ...offer, firstSeconds: times[k], time: offer.ask<number> })),
      );
    }
    yield { name, times: replies.map(({ numbers }) => (numbers && times.shift()) ?? NaN) };
  }
}
