// Runs an area's comparisons without their peers, on one build of corvec and at the parent's command.
import { on } from 'node:events';
import { createRequire } from 'node:module';
import type { Case } from './suite.js';
import type { Offer } from './twins.js';

const [area, other] = process.argv.slice(2);
if (other !== undefined) {
  const require = createRequire(import.meta.url);
  const exports = require(other);
  require.cache[require.resolve('corvec')] = { exports, loaded: true } as NodeJS.Module;
}
const { Suite } = await import('./suite.js');
const { jsContestant } = await import('./timing.js');
const commands = on(process, 'message');
const ask = async (message: Offer | number): Promise<number> => {
  process.send?.(message);
  return (await commands.next()).value[0];
};

/** Undefined if the row needs what an older release lacks. */
function prepare<Result>(makeCase: () => Case<Result>) {
  try {
    const work = makeCase();
    return { ...jsContestant(work), tolerance: work.tolerance };
  } catch (error) {
    if (other === undefined) throw error;
    return undefined;
  }
}

class Twin extends Suite {
  override wants(): boolean {
    return false;
  }

  override async compare<Result>(name: string, makeCase: () => Case<Result>): Promise<[]> {
    if ((await ask({ name })) === 0) return [];
    globalThis.gc?.();
    const ready = prepare(makeCase);
    if (!ready) {
      await ask({ name });
      return [];
    }
    const { firstSeconds, numbers, time, tolerance } = ready;
    const step = Math.ceil(numbers.length / 5000);
    const sample = numbers.filter((_, i) => i % step === 0);
    let calls = await ask({ name, firstSeconds, numbers: sample, tolerance });
    while (calls > 0) calls = await ask(await time(calls));
    return [];
  }
}

await (await import(`../areas/${area}.js`)).default(new Twin());
process.send?.({}, () => process.exit(0));
