// make -C examples/addon && node examples/addon/share.js
import { createRequire } from 'node:module';
import { threads } from 'corvec';

const addon = createRequire(import.meta.url)('./build/example.node');

addon.setHandler(threads.handler());
console.log(`${addon.countPrimes(1e6)} primes below a million`);
console.log(
  `loops on corvec's threads: ${threads.stats().parallelLoops}; on the addon's: ${addon.loops()}`,
);
